#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { exit } from "../process/signals.js";
import { explainFailure, UsageError } from "../server/start-error.js";
import type { Command } from "./command.js";
import { columns, describeFlags, parseFlags, suggestion } from "./flags.js";
import { print } from "./print.js";

/** Each command's summary, and how to load it. */
const COMMANDS: Record<string, [string, () => Promise<Command>]> = {
  init: ["Write a starter project into the current folder", async () => (await import("./commands/init.js")).init],
  dev: [
    "Serve an app with reloading, readable logs and debug on",
    async () => (await import("./commands/serve.js")).dev,
  ],
  run: ["Serve an app in production, with JSON logs", async () => (await import("./commands/serve.js")).run],
  worker: ["Run an app's tasks from Redis", async () => (await import("./commands/worker.js")).worker],
  routes: ["List an app's routes", async () => (await import("./commands/inspect.js")).routes],
  openapi: ["Print an app's OpenAPI document", async () => (await import("./commands/inspect.js")).openapi],
  client: ["Generate an app's TypeScript client", async () => (await import("./commands/client.js")).client],
};

const TARGET = `TARGET is FILE, FILE:export or module:export, such as main.ts or src.main:app.
Without one, main.ts or app.ts is looked for here and in src/.`;

const summaries = Object.entries(COMMANDS).map(([name, [summary]]) => [name, summary]);

const OVERVIEW = `Usage: typewell COMMAND [TARGET] [flags]

${columns(summaries, "  ")}

${TARGET}

typewell COMMAND --help lists a command's flags, and typewell --version prints the version.`;

const version = (): string => JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version;

const helpOf = (name: string, summary: string, { flags, hasNoTarget }: Command) =>
  hasNoTarget
    ? `Usage: typewell ${name}\n\n${summary}.`
    : `Usage: typewell ${name} [TARGET] [flags]\n\n${summary}.\n\n${TARGET}\n\n${describeFlags(flags)}`;

async function main([name = "--help", ...args]: string[]): Promise<"running" | "done"> {
  if (["--help", "-h", "help"].includes(name)) return args[0] ? main([args[0], "--help"]) : print(OVERVIEW);
  if (["--version", "-v"].includes(name)) return print(version());
  const entry = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (!entry) {
    const hint = /[.:]/.test(name) ? ` Did you mean typewell run ${name}?` : suggestion(name, Object.keys(COMMANDS));
    throw new UsageError(`There is no command "${name}".${hint}`);
  }
  const [summary, load] = entry;
  const command = await load();
  if (args.includes("--help") || args.includes("-h")) return print(helpOf(name, summary, command));
  const { target, values } = parseFlags(args, command.flags);
  return command.run(target, values);
}

// A reader that stops early, such as `head`, is no reason to crash.
process.stdout.on("error", () => {});

const args = process.argv.slice(2);
try {
  if ((await main(args)) === "done") exit(0);
} catch (error) {
  const isUsage = error instanceof UsageError;
  const help = `typewell ${Object.hasOwn(COMMANDS, args[0] ?? "") ? `${args[0]} ` : ""}--help`;
  console.error(isUsage ? `${error.message} See ${help}.` : explainFailure(error));
  exit(isUsage ? 2 : 1);
}

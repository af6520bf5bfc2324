import { readClient, writeClient } from "../../client/file.js";
import { generateClient } from "../../client/generate.js";
import { SWITCH, TEXT } from "../../process/serve-config.js";
import type { ServeOptions } from "../../server/options.js";
import { StartError, UsageError } from "../../server/start-error.js";
import type { Command } from "../command.js";
import { print } from "../print.js";
import { loadWithoutStarting } from "./inspect.js";
import { flagsNamed } from "./serve.js";

/** Gives a failure of the file system the file's name, and no stack. */
function onFile<T>(failure: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new StartError(`${failure}: ${(error as Error).message}.`);
  }
}

export const client: Command = {
  flags: {
    out: { kind: TEXT, value: "FILE", help: "Write it to this file, instead of printing it" },
    check: { kind: SWITCH, help: "Write nothing, and exit with 1 if the file is stale" },
    ...flagsNamed("envFile", "factory"),
  },
  async run(target, { out, check, ...options }: ServeOptions & { out?: string; check?: boolean }) {
    if (check && out === undefined) throw new UsageError("--check needs the file to compare: add --out FILE.");
    const source = generateClient((await loadWithoutStarting(target, options)).runtime);
    if (out === undefined) return print(source.trimEnd());
    if (check) {
      const old = onFile(`${out} cannot be read`, () => readClient(out));
      const problem = old === undefined ? "does not exist" : "is stale";
      if (old !== source) throw new StartError(`${out} ${problem}. Run this command without --check to write it.`);
    } else if (onFile(`${out} was not written`, () => writeClient(out, source))) return print(`Wrote ${out}`);
    return print(`${out} is up to date`);
  },
};

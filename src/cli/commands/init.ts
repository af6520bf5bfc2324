import { UsageError } from "../../server/start-error.js";
import type { Command } from "../command.js";
import { columns } from "../flags.js";
import { print } from "../print.js";
import { starterFiles, starterRequirements } from "../starter/contents.js";
import { PackageJson } from "../starter/package-json.js";
import { writeProject } from "../starter/write-project.js";

const NEXT_STEPS = [
  ["npm install", ""],
  ["npm test", ""],
  ["npm run dev", "# then open http://127.0.0.1:8000/docs"],
];

/** A heading with its lines below it, or nothing if there are no lines. */
const section = (heading: string, lines: string[]) =>
  lines.length === 0 ? [] : [[heading, ...lines.map((line) => `  ${line}`)].join("\n")];

export const init: Command = {
  flags: {},
  hasNoTarget: true,
  async run(target) {
    if (target !== undefined)
      throw new UsageError(`init writes into the current folder. To use ${target}, run the command there.`);
    const files = starterFiles();
    const required = starterRequirements();
    const packageJson = new PackageJson();
    const added = (["scripts", "dependencies", "devDependencies"] as const).flatMap((field) => {
      const names = packageJson.addMissing(field, required[field]);
      return names.length === 0 ? [] : [`${field}: ${names.join(", ")}`];
    });
    const written = writeProject(files, added.length === 0 ? undefined : packageJson.toString());

    const keptFiles = [...files.keys()].filter((path) => !written.includes(path));
    const keptScripts = Object.entries(required.scripts)
      .filter(([name, script]) => packageJson.script(name) !== script)
      .map(([name, script]) => `${name} (the starter's is: ${script})`);
    const report = [
      ...section("Wrote:", written),
      ...section("Added to package.json:", added),
      ...section("Kept these files, which were already there:", keptFiles),
      ...section("Kept your own scripts:", keptScripts),
      ...(packageJson.dependsOn("typewell") ? [] : ["package.json does not list typewell, so install it here too."]),
      `Next:\n${columns(NEXT_STEPS, "  ")}`,
    ];
    return print(report.join("\n\n"));
  },
};

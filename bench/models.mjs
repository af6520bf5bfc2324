// Validating, rejecting and writing beside the peers, each library in a process of its own.
//   node bench/models.mjs [--libraries a,b] [--rounds 5]
import { deepStrictEqual, equal } from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { parseArgs } from "node:util";
import { orderText, products } from "./support/data.mjs";
import { libraries, nodeOptions } from "./support/libraries.mjs";
import { here, peerEnv, pinned, python } from "./support/processes.mjs";
import { median, ratio, rotated, table } from "./support/report.mjs";

const text = { type: "string" };
const { values: options } = parseArgs({ options: { libraries: text, rounds: text, child: text } });
const faultyText = orderText
  .replace('"paid"', '"lost"')
  .replace("SKU-1111", "1111")
  .replace('"price":124.83', '"price":-1');

/** Microseconds a call: the median of nine batches, after as many to warm up. It goes round several equal inputs. */
function time(job, json) {
  const inputs = Array.from({ length: 16 }, () => JSON.parse(json));
  const batch = () => {
    const started = performance.now();
    let calls = 0;
    do {
      for (const input of inputs) if (!job(input)) throw new Error("The job failed");
      calls += inputs.length;
    } while (performance.now() - started < 25);
    return ((performance.now() - started) / calls) * 1000;
  };
  return median(Array.from({ length: 18 }, batch).slice(9));
}

if (options.child) {
  const { validate, reject, write } = await libraries[options.child]();
  deepStrictEqual([validate(JSON.parse(orderText)), validate(JSON.parse(faultyText))], [true, false]);
  equal(reject(JSON.parse(faultyText)), 3);
  deepStrictEqual(
    JSON.parse(write()),
    products.map(({ cost: _, ...product }) => product),
  );
  console.log(
    JSON.stringify({ validate: time(validate, orderText), reject: time(reject, faultyText), write: time(write, "0") }),
  );
} else {
  const wanted = (name) =>
    name === "typewell" || (options.libraries?.split(",").some((start) => name.startsWith(start)) ?? true);
  const commands = Object.keys(libraries)
    .filter(wanted)
    .map((name) => [name, [process.execPath, ...(nodeOptions[name] ?? []), here("models.mjs"), "--child", name]]);
  const interpreter = wanted("pydantic") && python();
  if (interpreter) commands.push(["pydantic", [interpreter, here("support/time_pydantic.py")]]);
  const times = new Map(commands.map(([name]) => [name, []]));
  for (let round = 0; round < (options.rounds ?? 5); round++) {
    for (const [name, command] of rotated(commands, round)) {
      const [program, ...args] = pinned(0, command);
      times.get(name).push(JSON.parse(execFileSync(program, args, { env: { ...peerEnv, FAULTY: faultyText } })));
    }
  }
  const of = (name, job) => times.get(name).map((round) => round[job]);
  const report = (title, cell) =>
    table(
      title,
      ["library", "validate the order", "reject it", "write the list"],
      commands.map(([name]) => [name, ...["validate", "reject", "write"].map((job) => cell(name, job))]),
    );
  report("Microseconds a call", (name, job) => median(of(name, job)).toFixed(2));
  report("typewell's speed as a multiple of the library's: median (range)", (name, job) =>
    ratio(of(name, job), of("typewell", job)),
  );
  if (times.has("typewell, closures")) {
    report("The same for typewell's closures, where new Function is forbidden", (name, job) =>
      ratio(of(name, job), of("typewell, closures", job)),
    );
  }
}

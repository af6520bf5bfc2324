import { parserOf, withStrict, writerOf } from "../../compiler/compile.js";
import type { DumpPlan } from "../../compiler/dump-plan.js";
import { holds, unwrap } from "../../compiler/graph.js";
import type { Field, Mode, Node, Parser, Writer } from "../../compiler/node.js";
import type { Output } from "../../compiler/output.js";
import { EXACT, FAILED, type RawIssue, type Run } from "../../compiler/run.js";
import { checkSchemaOptions } from "../../options.js";
import { innerFieldOf, schemaOf } from "../../schema.js";
import type { AnySchema, Infer, Input, Schema, SchemaOptions, WithAliasList } from "../../types.js";
import { taggedUnion } from "./tagged-union.js";

/** The options of `t.union`. */
export interface UnionOptions extends SchemaOptions {
  /** The name of a literal field that tells the members apart. Only the member that it names is tried. */
  discriminator?: string;
}

/** The best member for an input, or with `index` -1, why none fits. */
interface Match {
  index: number;
  value: unknown;
  exactness: number;
  fieldsSet: number;
  rawIssues: RawIssue[];
}

/** The steps of one compiled union, and their labels in an issue's `loc`. */
interface Members<R extends Run> {
  readonly steps: readonly ((input: unknown, run: R) => unknown)[];
  readonly labels: readonly string[];
  /** Whether a member holds a union, perhaps this one. Only then does it pay to keep matches. */
  readonly nests: () => boolean;
}

/** A test of all that is under some nodes. It is made when first needed, since a lazy schema may not exist before. */
function anyUnder(nodes: readonly Node[], test: (node: Node) => unknown): () => boolean {
  let found: boolean | undefined;
  return () => (found ??= nodes.some((node) => holds(node, test)));
}

/** The label of an unconstrained string, alone or inside another: `list[str]`. */
const PLAIN_STRING = /(?<=^|[[, ])str(?=$|[\],])/g;

const membersOf = <R extends Run>(
  nodes: readonly Node[],
  steps: Members<R>["steps"],
  constrainsStrings = false,
): Members<R> => ({
  steps,
  labels: nodes.map((node) =>
    constrainsStrings ? node.label().replace(PLAIN_STRING, "constrained-str") : node.label(),
  ),
  nests: anyUnder(nodes, ({ shape }) => shape === "union"),
});

function beats(run: Run, best: Match): boolean {
  if (best.index < 0) return true;
  const byFields = run.fieldsSet >= 0 && best.fieldsSet >= 0 && run.fieldsSet !== best.fieldsSet;
  return byFields ? run.fieldsSet > best.fieldsSet : run.exactness > best.exactness;
}

/** Pydantic's smart mode. It leaves the run as it found it. */
function tryEach<R extends Run>({ steps, labels }: Members<R>, input: unknown, run: R): Match {
  const best: Match = { index: -1, value: FAILED, exactness: EXACT, fieldsSet: -1, rawIssues: [] };
  const { exactness, fieldsSet, stopAt } = run;
  const mark = run.rawIssues.length;
  // Each member gets the full limit on issues, so that one which fails does not cut the next short.
  run.stopAt = mark + run.maxIssues;
  run.trials++;
  for (const [index, step] of steps.entries()) {
    run.exactness = EXACT;
    run.fieldsSet = -1;
    const value = step(input, run);
    if (value === FAILED) {
      run.locate(mark, labels[index] as string);
      const rawIssues = run.rawIssues.splice(mark);
      best.rawIssues = run.halted ? rawIssues.slice(-1) : best.rawIssues.concat(rawIssues).slice(0, run.maxIssues);
      if (!run.halted) continue;
      best.index = -1;
      break;
    }
    const isPerfect = run.exactness === EXACT && run.fieldsSet < 0;
    if (isPerfect || beats(run, best))
      Object.assign(best, { index, value, exactness: run.exactness, fieldsSet: run.fieldsSet });
    if (isPerfect) break;
  }
  if (best.index >= 0) best.rawIssues = [];
  run.trials--;
  run.exactness = exactness;
  run.fieldsSet = fieldsSet;
  if (!run.halted) run.stopAt = stopAt;
  return best;
}

/** Picks a member. Inside another union the match is kept, or recursive unions would take exponential time. */
function choose<R extends Run>(members: Members<R>, input: unknown, run: R): Match {
  let match = run.memo?.get(members)?.get(input) as Match | undefined;
  if (!match) {
    match = tryEach(members, input, run);
    if (run.trials > 0 && typeof input === "object" && members.nests()) {
      run.memo ??= new Map();
      run.memo.set(members, (run.memo.get(members) ?? new Map()).set(input, match));
    }
  }
  if (match.index < 0) for (const raw of match.rawIssues) run.rawIssues.push({ ...raw });
  run.floor(match.exactness);
  if (match.fieldsSet >= 0) run.countFields(match.fieldsSet);
  return match;
}

function unionParser(nodes: readonly Node[], mode: Mode): Parser {
  const members = membersOf(
    nodes,
    nodes.map((node) => parserOf(node, mode)),
    mode.strings !== undefined,
  );
  const holdsSecret = anyUnder(nodes, ({ isSecret }) => isSecret);
  return (input, run) => {
    const mark = run.rawIssues.length;
    const { index, value } = choose(members, input, run);
    if (index >= 0) return value;
    // One member's extra key may be another's secret.
    for (const raw of run.rawIssues.slice(mark))
      if (raw.issueType.type === "extra_forbidden" && holdsSecret()) raw.input = null;
    return FAILED;
  };
}

function unionWriter(nodes: readonly Node[], plan: DumpPlan): Writer {
  const writers = nodes.map((node) => writerOf(node, plan));
  const dryRuns = writers.map((write) => (value: unknown, out: Output) => {
    const start = out.at;
    const result = write(value, out);
    out.at = start;
    return result;
  });
  const members = membersOf(nodes, dryRuns);
  const byPrototype = new Map(nodes.map((node, index) => [unwrap(node).model?.type.prototype, writers[index]]));
  return (value, out) => {
    // An instance is written as the nearest of its own classes, however well its fields would fit another member.
    for (let owner = value; typeof owner === "object" && owner !== null; owner = Object.getPrototypeOf(owner)) {
      const write = byPrototype.get(owner);
      if (write) return write(value, out);
    }
    const write = writers[choose(members, value, out).index];
    if (!write) return FAILED;
    // During an outer union's dry run the bytes are thrown away, and the match is all that is needed.
    return out.trials > 0 ? undefined : write(value, out);
  };
}

function smartUnion(members: readonly Field[], strict: boolean | undefined): Node {
  const nodes = members.map(({ node }) => node);
  return {
    shape: "union",
    label: () => `union[${nodes.map((node) => node.label()).join(",")}]`,
    children: () => nodes,
    parser: (mode) => unionParser(nodes, withStrict(mode, strict)),
    writer: (plan) => unionWriter(nodes, plan),
    describe: (describer) => ({ anyOf: members.map((member) => describer.field(member)) }),
  };
}

/**
 * One of several schemas. Among objects the one with the most fields set wins, and otherwise the closest match.
 *
 * @example
 * const Card = t.object({ kind: t.literal("card"), number: t.string() });
 * const Cash = t.object({ kind: t.literal("cash") });
 * const Payment = t.union([Card, Cash], { discriminator: "kind" });
 */
export function union<const S extends readonly AnySchema[]>(
  schemas: S,
  options: WithAliasList<UnionOptions> = {},
): Schema<Infer<S[number]>, Input<S[number]>> {
  checkSchemaOptions("union", options, "discriminator");
  if (!Array.isArray(schemas) || schemas.length === 0) throw new TypeError("t.union takes a list: t.union([A, B]).");
  const members = schemas.map((schema, index) => innerFieldOf(schema, `Member ${index} of t.union`));
  const { discriminator, strict } = options;
  const node = discriminator === undefined ? smartUnion(members, strict) : taggedUnion(members, discriminator);
  return schemaOf({ node, meta: options });
}

// Makes random schemas, each in Python and in typewell, with inputs that fit them, nearly fit them, or do not.
import { SCALARS, STRAYS } from "./model-samples.mjs";

/** Mulberry32: a number in [0, 1) a call. */
function randomOf(seed) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

const TYPOS = [..."0123456789:-+.,_ TZPDHMSde@/#%aé"];
const KEYS = [
  ["str", "t.string()", ["a", "b", "", "constructor"]],
  ["int", "t.int()", ["1", "2", "-3", "x"]],
  ["Literal['a', 'b']", 't.literal(["a", "b"])', ["a", "b", "c"]],
];

class Generator {
  constructor(random) {
    this.random = random;
    this.classes = [];
  }

  chance = (share) => this.random() < share;
  below = (count) => Math.floor(this.random() * count);
  pick = (items) => items[this.below(items.length)];
  some = (least, most, make) => Array.from({ length: least + this.below(most - least + 1) }, (_, at) => make(at));

  misspell(text) {
    const characters = [...text];
    characters.splice(this.below(characters.length + 1), this.below(2), ...this.some(0, 1, () => this.pick(TYPOS)));
    return characters.join("");
  }

  /** A schema as `{ py, ts, sample }`. A sample is now and then a value of any type. */
  schema(depth, options) {
    const kinds = [
      "scalar",
      "scalar",
      "list",
      "set",
      "tuple",
      "record",
      "nullable",
      "union",
      "model",
      "model",
      "tagged",
    ];
    const made = this[depth === 0 ? "scalar" : this.pick(kinds)](depth - 1, options);
    return { ...made, sample: () => (this.chance(0.06) ? this.pick(STRAYS) : made.sample()) };
  }

  scalar(_, { inUnion, inSet } = {}) {
    const fits = ({ label, hashable }) => !(inUnion && label === false) && !(inSet && hashable === false);
    const { py, ts, inputs, fallback } = this.pick(SCALARS.filter(fits));
    const sample = () => {
      const input = inputs[this.chance(0.4) ? 0 : this.below(inputs.length)];
      return typeof input === "string" && this.chance(0.25) ? this.misspell(input) : input;
    };
    return { py, ts, sample, fallback };
  }

  sized(py, ts, sample) {
    if (this.chance(0.6)) return { py, ts: `${ts})`, sample };
    const [least, most] = [this.below(3), 2 + this.below(2)];
    return {
      py: `Annotated[${py}, Field(min_length=${least}, max_length=${most})]`,
      ts: `${ts}, { minLength: ${least}, maxLength: ${most} })`,
      sample,
    };
  }

  list(depth, options) {
    const item = this.schema(depth, options);
    return this.sized(`list[${item.py}]`, `t.array(${item.ts}`, () => this.some(0, 4, item.sample));
  }

  set(_, options) {
    const item = this.scalar(0, { ...options, inSet: true });
    this.hasSet = true;
    return this.sized(`set[${item.py}]`, `t.set(${item.ts}`, () => this.some(0, 4, item.sample));
  }

  tuple(depth, options) {
    const items = this.some(1, 3, () => this.schema(depth, options));
    const whole = () => items.map((item) => item.sample());
    return {
      py: `tuple[${items.map(({ py }) => py).join(", ")}]`,
      ts: `t.tuple([${items.map(({ ts }) => ts).join(", ")}])`,
      sample: () => (this.chance(0.8) ? whole() : this.chance(0.5) ? whole().slice(1) : [...whole(), 1]),
    };
  }

  record(depth, options) {
    const [py, ts, keys] = this.pick(KEYS);
    const item = this.schema(depth, options);
    const sample = () => Object.fromEntries(this.some(0, 3, () => [this.pick(keys), item.sample()]));
    return this.sized(`dict[${py}, ${item.py}]`, `t.record(${ts}, ${item.ts}`, sample);
  }

  nullable(depth, options) {
    const inner = this.chance(0.5) ? this.scalar(0, { inUnion: true }) : this.model(depth, options);
    return {
      py: `Union[${inner.py}, None]`,
      ts: `${inner.ts}.nullable()`,
      sample: () => (this.chance(0.3) ? null : inner.sample()),
    };
  }

  union(depth) {
    const member = () => this[this.pick(["scalar", "scalar", "model", "list", "record"])](depth, { inUnion: true });
    // Python drops a repeated member.
    const members = [...new Map(this.some(2, 3, member).map((made) => [made.py, made])).values()];
    if (members.length === 1) return members[0];
    return {
      py: `Union[${members.map(({ py }) => py).join(", ")}]`,
      ts: `t.union([${members.map(({ ts }) => ts).join(", ")}])`,
      sample: () => this.pick(members).sample(),
    };
  }

  tagged(depth) {
    const members = ["cat", "dog"].map((tag) => this.model(depth, { tag }));
    return {
      py: `Annotated[Union[${members.map(({ py }) => py).join(", ")}], Field(discriminator='kind')]`,
      ts: `t.union([${members.map(({ ts }) => ts).join(", ")}], { discriminator: "kind" })`,
      sample: () => this.pick(members).sample(),
    };
  }

  field(name, depth) {
    const { py, ts, sample, fallback } = this.schema(depth);
    const key = this.chance(0.2) ? `${name}-key` : name;
    const field = { name, key, sample, py, ts: key === name ? ts : `${ts}.meta({ alias: "${key}" })` };
    const settings = key === name ? [] : [`alias='${key}'`];
    if (fallback && this.chance(0.5)) {
      settings.unshift(fallback[0]);
      field.ts += `.default(${fallback[1]})`;
    } else if (this.chance(0.25) && !py.startsWith("Union")) {
      settings.unshift("None");
      field.py = `Union[${py}, None]`;
      field.ts += ".orNull()";
    }
    return { ...field, py: `${field.py} = Field(${settings.join(", ")})` };
  }

  model(depth, { tag } = {}) {
    const fields = this.some(1, 3, (at) => this.field("abc"[at], depth));
    const kind = { name: "kind", key: "kind", py: `Literal['${tag}']`, ts: `t.literal("${tag}")` };
    if (tag) fields.push({ ...kind, sample: () => (this.chance(0.9) ? tag : "cow") });
    const name = `M${this.classes.length}`;
    const extra = this.pick(["ignore", "ignore", "forbid", "allow"]);
    const byName = this.chance(0.3);
    this.classes.push({
      py: `class ${name}(BaseModel, extra='${extra}', populate_by_name=${byName ? "True" : "False"}):\n${fields.map((field) => `    ${field.name}: ${field.py}\n`).join("")}`,
      ts: `class ${name} extends model({ ${fields.map((field) => `${field.name}: ${field.ts}`).join(", ")} }, { extra: "${extra}", populateByName: ${byName} }) {}\n`,
    });
    const sample = () => {
      const keyOf = (field) => (extra !== "allow" && this.chance(0.15) ? field.name : field.key);
      const entries = fields.filter(() => this.chance(0.85)).map((field) => [keyOf(field), field.sample()]);
      return Object.fromEntries(this.chance(0.2) ? [...entries, ["other", this.pick(STRAYS)]] : entries);
    };
    return { py: name, ts: name, sample };
  }
}

/** Groups in the format of model-cases.json, not yet answered. */
export function generate(seed, schemas, inputs) {
  const random = randomOf(seed);
  return Array.from({ length: schemas }, () => {
    const generator = new Generator(random);
    const { py, ts, sample } = generator.schema(generator.pick([0, 0, 1, 1, 2, 3]));
    const flags = ["excludeUnset", "excludeDefaults", "excludeNull"].map((flag) => [flag, generator.chance(0.2)]);
    return {
      topic: "generated",
      python: `from typing import Union\n${generator.classes.map((made) => made.py).join("")}T = ${py}`,
      typewell: `${generator.classes.map((made) => made.ts).join("")}return ${ts};`,
      dump: { byAlias: generator.chance(0.7), ...Object.fromEntries(flags) },
      hasSet: generator.hasSet,
      cases: Array.from({ length: inputs }, () => ({ input: sample() })),
    };
  });
}

// Nunjucks parses some Jinja and then means something else by it. These are rewritten, or rejected.
import type { Extension } from "nunjucks";
import { type Node, nunjucks } from "./nunjucks.js";

const { nodes, lib, parser } = nunjucks;

/** The keys under which each type of node holds a condition. */
const CONDITIONS: Partial<Record<string, string>> = {
  If: "cond",
  InlineIf: "cond",
  Not: "target",
  And: "left",
  Or: "left",
};

/** Operators of one level apply from left to right. Nunjucks' parser gives each a level of its own. */
const LEVELS: Partial<Record<string, number>> = { Concat: 1, Add: 1, Sub: 1, Mul: 2, Div: 2, FloorDiv: 2, Mod: 2 };

const isNode = (value: unknown): value is Node => typeof (value as Node | null)?.typename === "string";
const childrenOf = (list: unknown) => (list as { children: Node[] }).children;
const list = (children: Node[]) => new nodes.NodeList(0, 0, children);
const array = (children: Node[]) => new nodes.Array(0, 0, children);
const literal = (value: unknown) => new nodes.Literal(0, 0, value);

/** JavaScript for the compiled template: Nunjucks writes a literal that is not a string as its `toString()`. */
const code = (source: string) => literal({ toString: () => source });

const filter = (name: string, ...args: unknown[]) =>
  new nodes.Filter(0, 0, new nodes.Symbol(0, 0, name), list(args.map((arg) => (isNode(arg) ? arg : literal(arg)))));

/** Turns `a * (b // c)`, where the source has no brackets, into `(a * b) // c`. */
function leftAssociated(node: Node): Node {
  const level = LEVELS[node.typename];
  const right = node.right as Node;
  if (!level || LEVELS[right.typename] !== level) return node;
  node.right = right.left;
  right.left = node;
  return leftAssociated(right);
}

function unsupported(node: Node): string | undefined {
  if (node.typename === "For" && (node.arr as Node).typename === "InlineIf" && !(node.arr as Node).else_)
    return 'A loop cannot have an "if". Use | select or | selectattr, or put the "if" inside.';
  if (node.typename === "Compare" && (node.ops as Node[]).length > 1)
    return 'Comparisons cannot be chained. Join them with "and".';
  if (node.typename !== "Macro") return undefined;
  const namesIn = (part: unknown) => (part as Node).findAll(nodes.Symbol).map(({ value }) => value);
  const isUndeclared = (name: string) => namesIn(node.body).includes(name) && !namesIn(node.args).includes(name);
  return ["varargs", "kwargs"].some(isUndeclared)
    ? "A macro has no varargs or kwargs. Declare a parameter, and pass a list or a dict."
    : undefined;
}

const filterName = (node: Node | undefined) => (node?.typename === "Filter" ? `${(node.name as Node).value}` : "");

/** `x | int | default(1)` is how Nunjucks gives `int` a fallback, so there it must not give Jinja's 0. */
function keepNumberDefault(node: Node): void {
  const [input] = ["default", "d"].includes(filterName(node)) ? childrenOf(node.args) : [];
  if (input && ["int", "float"].includes(filterName(input)) && childrenOf(input.args).length === 1)
    input.name = new nodes.Symbol(0, 0, `$${filterName(input)}OrUndefined`);
}

function corrected(parsed: Node, file: string): Node {
  const node = leftAssociated(parsed);
  const { typename, lineno } = node;
  const problem = unsupported(node);
  if (problem) throw new lib.TemplateError(problem, lineno + 1);
  keepNumberDefault(node);

  const fix = (child: unknown) => corrected(child as Node, file);
  const atLine = (name: string, ...args: unknown[]) => filter("$atLine", file, lineno + 1, name, ...args);
  const argsOf = (call: Node) => (call.args ? childrenOf(call.args).map(fix) : []);

  // These nodes have a child that is a name, and must not be rewritten as an expression.
  if (typename === "Is") {
    const test = node.right as Node;
    return atLine("$test", `${((test.name as Node | undefined) ?? test).value}`, fix(node.left), ...argsOf(test));
  }
  if (typename === "FunCall") {
    const callee = node.name as Node;
    if (callee.typename === "LookupVal")
      return atLine("$callMethod", fix(callee.target), fix(callee.val), ...argsOf(node));
    if (callee.value !== "super")
      return atLine("$call", fix(callee), `${callee.value ?? "the value"}`, ...argsOf(node));
  }
  const [assigned] = typename === "Set" ? (node.targets as Node[]) : [];
  if (assigned?.typename === "LookupVal") {
    const assignment = atLine("$assign", fix(assigned.target), fix(assigned.val), fix(node.value ?? node.body));
    return new nodes.Output(0, 0, [assignment]);
  }

  for (const [key, value] of Object.entries(node)) {
    if (isNode(value)) node[key] = fix(value);
    else if (Array.isArray(value)) node[key] = value.map((item) => (isNode(item) ? fix(item) : item));
  }
  // The call also gives `not a == b` the brackets that Nunjucks leaves out.
  const condition = CONDITIONS[typename];
  if (condition) node[condition] = filter("$unlessEmpty", node[condition]);
  if (LEVELS[typename] || typename === "In") return atLine(`$${typename}`, node.left, node.right);
  // An `include`, `extends` or `import`: Nunjucks reports `lineno` if the template is missing.
  if (node.template) node.template = new nodes.Group(0, 0, [code(`lineno = ${lineno + 1}, colno = 0`), node.template]);

  switch (typename) {
    case "Filter":
      return atLine((node.name as Node).value as string, ...childrenOf(node.args));
    case "LookupVal":
      return filter("$lookUp", node.target, node.val);
    case "Group":
      // A tuple, which Nunjucks compiles to JavaScript's comma operator.
      return childrenOf(node).length === 1 ? node : array(childrenOf(node));
    case "Symbol": {
      // Nunjucks reads `1_000` and `1e3` as names.
      const number = /^\d/.test(`${node.value}`) ? Number(`${node.value}`.replaceAll("_", "")) : Number.NaN;
      return Number.isNaN(number) ? node : literal(number);
    }
    case "Output":
      node.children = childrenOf(node).map((each) =>
        each.typename === "TemplateData" ? each : atLine("$print", each),
      );
      return node;
    case "For": {
      const unpacked = (node.name as Node).typename === "Array" ? childrenOf(node.name) : [];
      const variables = array(unpacked.map((name) => array([literal(name.value), name])));
      const enter = [code("frame = "), filter("$enterIteration", code("frame"), variables), code(";")];
      node.arr = atLine("$iterate", code("frame"), node.arr, unpacked.length > 0);
      node.body = list([...enter, node.body as Node, code("frame = frame.pop();")]);
      return node;
    }
    default:
      return node;
  }
}

/** Nunjucks accepts nodes only from an extension, so a file is compiled as this one tag. */
export const WHOLE_FILE = "{% file %}";

export const wholeFile = (source: string, file: string): Extension => ({
  tags: ["file"],
  parse(outer) {
    outer.advanceAfterBlockEnd();
    return list(childrenOf(corrected(parser.parse(source), file)));
  },
});

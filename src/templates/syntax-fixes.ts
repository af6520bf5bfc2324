// Nunjucks parses some Jinja and then means something else by it. These are rewritten, or rejected.
import type { Extension } from "nunjucks";

/** A node of a parsed template, as Nunjucks gives them to extensions. Its other keys depend on its type. */
interface Node {
  readonly typename: string;
  readonly lineno: number;
  [key: string]: unknown;
}

/** The parts of Nunjucks that its type declarations lack. */
export interface Syntax {
  parser: { parse(source: string): Node };
  nodes: Record<"Filter" | "Symbol" | "NodeList", new (line: number, column: number, ...fields: unknown[]) => Node>;
  lib: { TemplateError: new (message: string, line: number) => Error };
}

/** The keys under which each type of node holds a condition. */
const CONDITIONS: Partial<Record<string, string>> = {
  If: "cond",
  InlineIf: "cond",
  Not: "target",
  And: "left",
  Or: "left",
};

const isNode = (value: unknown): value is Node => typeof (value as Node | null)?.typename === "string";
const childrenOf = (list: unknown) => (list as { children: Node[] }).children;

function corrected(node: Node, syntax: Syntax): Node {
  const { nodes, lib } = syntax;
  const { typename, lineno } = node;
  const filter = (name: string, ...args: unknown[]) =>
    new nodes.Filter(lineno, 0, new nodes.Symbol(lineno, 0, name), new nodes.NodeList(lineno, 0, args));
  const syntaxError = (message: string) => new lib.TemplateError(message, lineno + 1);

  for (const [key, value] of Object.entries(node)) {
    if (isNode(value)) node[key] = corrected(value, syntax);
    else if (Array.isArray(value)) node[key] = value.map((item) => (isNode(item) ? corrected(item, syntax) : item));
  }
  // The call also gives `not a == b` the brackets that Nunjucks leaves out.
  const condition = CONDITIONS[typename];
  if (condition) node[condition] = filter("$unlessEmpty", node[condition]);
  if (typename === "LookupVal" && (node.val as Node).typename === "Neg") return filter("$at", node.target, node.val);
  if (typename === "FunCall" && childrenOf(node.args).length === 0) {
    const { target, val } = node.name as { target?: Node; val?: Node };
    if (["items", "keys", "values"].includes(val?.value as string)) return filter("$view", target, val);
  }
  if (typename === "For" && (node.arr as Node).typename === "InlineIf" && !(node.arr as Node).else_)
    throw syntaxError('A loop cannot have an "if". Use | select or | selectattr, or put the "if" inside.');
  if (typename === "Compare" && (node.ops as Node[]).length > 1)
    throw syntaxError('Comparisons cannot be chained. Join them with "and".');
  return node;
}

/** Nunjucks takes nodes only from an extension, so a file is compiled as this one tag. */
export const WHOLE_FILE = "{% file %}";

export const wholeFile = (source: string, syntax: Syntax): Extension => ({
  tags: ["file"],
  parse(parser) {
    parser.advanceAfterBlockEnd();
    return new syntax.nodes.NodeList(0, 0, childrenOf(corrected(syntax.parser.parse(source), syntax)));
  },
});

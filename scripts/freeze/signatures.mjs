// Turns the built package's declarations into code that uses each of them: a call for each signature, a read for each
// member. Comparing old and new types whole would miss too much, as TypeScript lets a method narrow its parameters,
// ignores a missing option, and erases the generics of overloads.
import { createRequire } from "node:module";

// The compiler at the root has no JavaScript API.
const ts = createRequire(new URL("../../test/package/", import.meta.url))("typescript");

/** Types that users fill in, as are all named `…Options`. They may accept more, and gain no required member. */
const INPUTS =
  `Answer AnySchema Class ErrorHandler EventInit Example FetchHandler Fields HeadersInput JwtAlgorithm JwtKey
  KeepLiterals Limits Literal LogLevel Messages Meta OAuth2Flow Params RedisClient ResponseDoc Responses RouteLimits
  Schedule SharedSecret StringRules TaskParams TestFile TestRequest Throws UrlParams UrlValue`.split(/\s+/);

/** Types that users both fill in and read. Every other type is only read, so it may gain members. */
const TWO_WAY = `BasicCredentials Client Issue JsonSchema JwtClaims Logger LogMethod MaybePromise Middleware Presence
  State`.split(/\s+/);

const isOnlyInput = (name) => name.endsWith("Options") || INPUTS.includes(name);
const isInput = (name) => isOnlyInput(name) || TWO_WAY.includes(name);

const printer = ts.createPrinter({ removeComments: true });
const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/\s+/g, " ");
const angled = (items) => (items.length > 0 ? `<${items.join(", ")}>` : "");
const genericsOf = (node) => [...(node.typeParameters ?? [])];
const namesOf = (generics) => generics.map(({ name }) => name.text);
const isReadonly = (node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Readonly;

/** One use, as a function that is compiled and never run. */
function use(generics, parameters, result, body) {
  const declared = generics.map(
    ({ name, constraint }) => name.text + (constraint ? ` extends ${print(constraint)}` : ""),
  );
  const head = `${angled(declared)}(${parameters.join(", ")})`;
  return result && result !== "void" ? `${head}: ${result} => ${body};` : `${head} => ${body};`;
}

/** Options are passed as a literal, since only there is an unknown key an error. */
function argumentFor(checker, { name, type, dotDotDotToken }) {
  if (dotDotDotToken) return `...${name.text}`;
  const typeName = type.typeName?.text ?? "";
  const resolved = checker.getTypeFromTypeNode(type);
  const isOptions = ts.isTypeLiteralNode(type) || ["Omit", "Pick"].includes(typeName) || isOnlyInput(typeName);
  const keys = isOptions && resolved.flags & ts.TypeFlags.Object ? resolved.getProperties() : [];
  return keys.length > 0 ? `{ ${keys.map((key) => `${key.name}: ${name.text}.${key.name}`).join(", ")} }` : name.text;
}

/** Calls a signature with all its arguments, and with the required ones alone. */
function calls(checker, signature, callee, { generics = [], self, typeArguments, result } = {}) {
  const receiver = signature.parameters.find(({ name }) => name.text === "this");
  const all = signature.parameters.filter((each) => each !== receiver);
  const required = all.filter(({ questionToken }) => !questionToken);
  const own = genericsOf(signature);
  const owner = self ? [`self: ${self}${receiver ? ` & ${print(receiver.type)}` : ""}`] : [];
  const declare = ({ name, type, dotDotDotToken }) => `${dotDotDotToken ? "..." : ""}${name.text}: ${print(type)}`;
  return (required.length < all.length ? [all, required] : [all]).map((given) => {
    const call = `${callee}${angled(typeArguments ?? namesOf(own))}(${given.map((each) => argumentFor(checker, each)).join(", ")})`;
    return use([...generics, ...own], [...owner, ...given.map(declare)], result ?? print(signature.type), call);
  });
}

/** Such a signature names types that are not exported, so the programs try it on real handlers. */
const checksResult = (signature) => print(signature).includes("ResultCheck<");

/** Uses a member of `owner`, which is a value's name, or `self` for an instance of the type in `scope`. */
function usesOfMember(checker, member, owner, scope = {}) {
  const { generics = [], self } = scope;
  const on = (result, body, ...more) => use(generics, [...(self ? [`self: ${self}`] : []), ...more], result, body);
  if (ts.isCallSignatureDeclaration(member)) return checksResult(member) ? [] : calls(checker, member, owner, scope);
  if (ts.isConstructSignatureDeclaration(member)) return calls(checker, member, `new ${owner}`, scope);
  if (ts.isIndexSignatureDeclaration(member)) return on(print(member.type), `${owner}.anyKey`);
  if (ts.isConstructorDeclaration(member))
    return calls(checker, member, `new ${member.parent.name.text}`, {
      generics,
      typeArguments: namesOf(generics),
      result: self,
    });
  if (ts.isPrivateIdentifier(member.name)) return [];
  const path = ts.isIdentifier(member.name) ? `${owner}.${member.name.text}` : `${owner}[${print(member.name)}]`;
  if (ts.isMethodSignature(member) || ts.isMethodDeclaration(member)) return calls(checker, member, path, scope);
  const write = (type) => on(undefined, `(${path} = value)`, `value: ${print(type)}`);
  if (ts.isSetAccessor(member)) return write(member.parameters[0].type);
  const read = on(member.questionToken ? `(${print(member.type)}) | undefined` : print(member.type), path);
  return ts.isGetAccessor(member) || isReadonly(member) ? read : [read, write(member.type)];
}

/** TypeScript cannot compare such a type until it has arguments, so the programs try it on real ones. */
const isComputed = (node) =>
  ts.isConditionalTypeNode(node) ||
  ts.isMappedTypeNode(node) ||
  node.typeName?.text === "Flatten" ||
  ts.forEachChild(node, isComputed);

function usesOfType(checker, name, node) {
  const generics = genericsOf(node);
  const self = name + angled(namesOf(generics));
  const assign = (from, to) => use(generics, [`value: ${from}`], to, "value");
  const uses = [];
  const required = generics.filter((each) => !each.default);
  if (required.length < generics.length) {
    // A default may be an earlier parameter, as in `<A = unknown, B = A>`.
    const filled = new Map();
    for (const { name, default: given } of generics)
      filled.set(name.text, given ? (filled.get(print(given)) ?? print(given)) : name.text);
    const inFull = name + angled([...filled.values()]);
    uses.push(
      use(required, [`value: ${name}${angled(namesOf(required))}`], isInput(name) ? undefined : inFull, "value"),
    );
  }
  if (ts.isTypeAliasDeclaration(node)) {
    if (isComputed(node.type)) return [...uses, assign(self, self)];
    if (isInput(name)) uses.push(assign(print(node.type), self));
    return isOnlyInput(name) ? uses : [...uses, assign(self, print(node.type))];
  }
  const parents = node.heritageClauses?.flatMap(({ types }) => types.map(print)) ?? [];
  if (isInput(name)) {
    const keys = checker.getTypeAtLocation(node).getProperties();
    uses.push(assign([...parents, `{ ${node.members.map(print).join(" ")} }`].join(" & "), self));
    uses.push(use(generics, [`self: ${self}`], undefined, `[${keys.map((key) => `self.${key.name}`).join(", ")}]`));
  }
  if (isOnlyInput(name)) return uses;
  const members = node.members.flatMap((member) => usesOfMember(checker, member, "self", { generics, self }));
  return [...uses, ...parents.map((parent) => assign(self, parent)), ...members];
}

function usesOf(checker, name, node) {
  if (ts.isFunctionDeclaration(node)) return calls(checker, node, name);
  if (!ts.isVariableDeclaration(node)) return usesOfType(checker, name, node);
  if (!ts.isTypeLiteralNode(node.type)) return use([], [], print(node.type), name);
  return node.type.members.flatMap((member) => usesOfMember(checker, member, name));
}

/** `entries` has each entry point's specifier, its file of declarations, and the names that exist at run time. */
export function signatures(entries) {
  const files = entries.map(({ declarations }) => declarations);
  const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, strict: true, types: [] });
  const checker = program.getTypeChecker();
  const resolve = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const section = (name, symbol) =>
    symbol.flags & ts.SymbolFlags.ValueModule
      ? checker.getExportsOfModule(symbol).flatMap((each) => section(`${name}.${each.name}`, resolve(each)))
      : ["", `// ${name}`, ...symbol.declarations.flatMap((node) => usesOf(checker, name, node))];
  const imports = [
    'import type { KeyObject } from "node:crypto";',
    'import type { IncomingMessage, ServerResponse } from "node:http";',
    'import type { Duplex } from "node:stream";',
    'import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";',
  ];
  const seen = new Set();
  const sections = entries.flatMap(({ specifier, declarations, values }) => {
    const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(declarations)));
    const added = exported.filter(({ name }) => !seen.has(name) && seen.add(name));
    const names = added.map(({ name }) => (values.includes(name) ? name : `type ${name}`));
    if (names.length > 0) imports.push(`import { ${names.join(", ")} } from "${specifier}";`);
    return added.flatMap((symbol) => section(symbol.name, resolve(symbol)));
  });
  const note = "// Written by `npm run freeze`. Each line uses a signature of the release, and must always compile.";
  return [note, ...imports, ...sections, ""].join("\n");
}

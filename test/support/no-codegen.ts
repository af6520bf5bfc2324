// Set-up of the `no-codegen` project, which runs the unit tests under `--disallow-code-generation-from-strings`.
// Some libraries that those tests use cannot work without `new Function`. They alone get one, through `node:vm`, which
// the flag does not cover. Every other caller, typewell included, reaches the real `Function`, which throws.
import { compileFunction } from "node:vm";

const NEEDS_CODEGEN = /[\\/]node_modules[\\/](ajv|nunjucks|depd|morgan)[\\/]/;

function callerOf(trap) {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Object.assign(Error, { prepareStackTrace: (_, [frame]) => frame?.getFileName() ?? "", stackTraceLimit: 1 });
  const holder = { stack: "" };
  Error.captureStackTrace(holder, trap);
  const file = holder.stack;
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return file;
}

function construct(real, args, newTarget) {
  if (!NEEDS_CODEGEN.test(callerOf(construct))) return Reflect.construct(real, args, newTarget);
  // `Function` takes several names in one string, at which `compileFunction` crashes the process.
  return compileFunction(
    args.at(-1),
    args
      .slice(0, -1)
      .join()
      .match(/[\w$]+/g) ?? [],
  );
}

globalThis.Function = new Proxy(Function, { construct });

// A named import of `createRequire` would clash with the one in the banner of an ESM bundle.
import nodeModule from "node:module";

/**
 * `node:http`. An `import` would touch each of its exports, which from Node 22 on loads all of undici and TLS. Any path
 * resolves a built-in module: a CommonJS bundle has no `import.meta.url`, and Workers have no `execPath`.
 */
export const http: typeof import("node:http") = nodeModule.createRequire(process.execPath || "/")("node:http");

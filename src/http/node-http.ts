import { createRequire } from "node:module";

/**
 * `node:http`. An `import` would touch each of its exports, which from Node 22 on loads all of undici and TLS. Any path
 * resolves a built-in module, and a CommonJS bundle has no `import.meta.url`.
 */
export const http: typeof import("node:http") = createRequire(process.execPath)("node:http");

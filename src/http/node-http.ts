import { createRequire } from "node:module";

/** `node:http`. An `import` would touch each of its exports, which from Node 22 on loads all of undici and TLS. */
export const http: typeof import("node:http") = createRequire(import.meta.url)("node:http");

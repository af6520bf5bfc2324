import { fileURLToPath } from "node:url";
import { testWithCompiler } from "./compiler.js";

testWithCompiler(fileURLToPath(new URL("../../node_modules/typescript/bin/tsc", import.meta.url)));

import { testWithCompiler } from "../client/compiler.js";
import { tool } from "./support.js";

// TypeScript 5.9. The unit tests do the same with 7.
testWithCompiler(tool("tsc"));

import { parseFile, t } from "typewell";

console.log(parseFile(t.record(t.string(), t.int()), new URL("ports.json", import.meta.url)));

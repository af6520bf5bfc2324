import { type SchemaOf, t } from "typewell/models";

const readLines = <T>(schema: SchemaOf<T>, text: string): T[] => text.split("\n").map((line) => schema.parseJson(line));

console.log(readLines(t.int(), "1\n2"));

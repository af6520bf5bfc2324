import { endOfString } from "./read.js";

/** Spreads compact JSON over lines as `JSON.stringify` does, without reading its numbers. */
export function indentJson(json: string, indent: number): string {
  const pieces: string[] = [];
  let depth = 0;
  const newLine = () => `\n${" ".repeat(depth * indent)}`;
  for (let at = 0; at < json.length; at++) {
    const character = json[at] as string;
    if (character === '"') {
      const end = endOfString(json, at);
      pieces.push(json.slice(at, end + 1));
      at = end;
    } else if (character === "{" || character === "[") {
      const isEmpty = json[at + 1] === "}" || json[at + 1] === "]";
      if (!isEmpty) depth++;
      pieces.push(character, isEmpty ? (json[++at] as string) : newLine());
    } else if (character === "}" || character === "]") {
      depth--;
      pieces.push(newLine(), character);
    } else pieces.push(character === "," ? `,${newLine()}` : character === ":" ? ": " : character);
  }
  return pieces.join("");
}

// The filters that make HTML, or add to HTML that is marked safe. Each escapes whatever is not marked safe itself.
import { asText, writeWithoutSchema, written } from "../models/json/dump.js";
import { SafeString, toHtml, toText } from "./values.js";

export type Filter = (...args: never[]) => unknown;

/** Looks up one of Nunjucks' own filters. */
export type BuiltIn = (name: string) => (...args: unknown[]) => unknown;

/** JSON that can stand in a `<script>` or in an attribute with single quotes. */
const embeddedJson = (value: unknown) =>
  written(writeWithoutSchema, value ?? null, asText).replace(
    /[<>&'\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

export const markupFilters = (builtIn: BuiltIn): Record<string, Filter> => ({
  tojson: (value: unknown) => new SafeString(embeddedJson(value)),
  nl2br: (text: unknown) => builtIn("nl2br")(new SafeString(toHtml(text))),
  urlize(text: unknown, length: unknown, nofollow: unknown, target: unknown, rel: unknown) {
    const attributes = Object.entries({ rel: [nofollow === true && "nofollow", rel].filter(Boolean).join(" "), target })
      .map(([name, value]) => (value ? ` ${name}="${toHtml(value)}"` : ""))
      .join("");
    const linked = toHtml(text).replace(/\S+/g, (word) => {
      const link = builtIn("urlize")(word, length ?? undefined) as string;
      // Nunjucks drops the punctuation around a link.
      const [, before = "", after = ""] = /^(\(|&lt;)?.*?([.,)]|&gt;)?$/.exec(word) ?? [];
      return link === word ? word : before + link.replace(">", () => `${attributes}>`) + after;
    });
    return new SafeString(linked);
  },
  replace(text: unknown, old: unknown, next: unknown, count: unknown) {
    const pattern = old instanceof RegExp ? old : toText(old);
    if (!(text instanceof SafeString || next instanceof SafeString))
      return builtIn("replace")(toText(text), pattern, typeof next === "function" ? next : toText(next), count);
    // With a regular expression, "$`" in a user's text would copy the markup before the match, quotes and all.
    const isPattern = old instanceof RegExp && !(next instanceof SafeString);
    const html = isPattern ? toHtml(next).replace(/\$(?!\d)/g, "&#36;") : toHtml(next);
    return new SafeString(`${builtIn("replace")(toHtml(text), pattern, html, count)}`);
  },
  truncate(text: unknown, length: unknown, killwords: unknown, end: unknown) {
    const ending = text instanceof SafeString ? toHtml(end ?? "...") : end;
    return builtIn("truncate")(text, length, killwords, ending);
  },
  striptags(text: unknown, keepsLines: unknown) {
    const stripped = builtIn("striptags")(text, keepsLines);
    // What is left can form a new tag, as in `<<b>script>`.
    return stripped instanceof SafeString ? new SafeString(`${stripped}`.replace(/[<>"']/g, toHtml)) : stripped;
  },
});

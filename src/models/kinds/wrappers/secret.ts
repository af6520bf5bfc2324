import type { Parser } from "../../compiler/node.js";
import { FAILED } from "../../compiler/run.js";
import { scalar } from "../../compiler/scalar.js";
import { writeSecret } from "../../json/write.js";
import { Secret } from "../../secret.js";
import type { Schema, WithAliasList } from "../../types.js";
import { checkStringOptions, type StringOptions, stringParser, withModelRules } from "../scalars/string.js";

/**
 * A password or a key. Its value is a `Secret`, which is masked in dumps, logs and errors.
 *
 * @example
 * t.secret({ minLength: 6 }).parse("hunter2").reveal(); // "hunter2"
 */
export function secret(options: WithAliasList<StringOptions> = {}): Schema<Secret, Secret | string> {
  checkStringOptions("secret", options);
  const parser =
    (parseText: Parser<string>): Parser<Secret> =>
    (input, run) => {
      const text = parseText(input instanceof Secret ? input.reveal() : input, run);
      return text === FAILED ? FAILED : new Secret(text);
    };
  return scalar(options, {
    label: "secret",
    isSecret: true,
    // Only a mask is written, so there are no limits for output to meet.
    parser: ({ source, strings }) => parser(stringParser(source === "decoded" ? {} : withModelRules(options, strings))),
    write: writeSecret,
    describe: (direction, strings) => {
      const { minLength, maxLength } = withModelRules(options, strings);
      return {
        type: "string",
        format: "password",
        writeOnly: true,
        ...(direction === "input" && { minLength, maxLength }),
      };
    },
  });
}

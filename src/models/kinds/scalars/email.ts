import type { Mode, Parser } from "../../compiler/node.js";
import { FAILED, type Failed, type Run } from "../../compiler/run.js";
import { scalar, writeString } from "../../compiler/scalar.js";
import { type Check, checked } from "../../constraints/bounds.js";
import { tooLong } from "../../constraints/length.js";
import { fromPunycode } from "../../formats/punycode.js";
import { issueType } from "../../issues.js";
import { checkSchemaOptions } from "../../options.js";
import type { Schema, SchemaOptions, WithAliasList } from "../../types.js";
import { codePoints, STRING_TYPE, stringParser, withModelRules } from "./string.js";

/** The options of `t.email`. */
export interface EmailOptions extends SchemaOptions {
  /** The most characters in the address, once it is normalised. */
  maxLength?: number;
}

const NOT_AN_EMAIL = issueType<{ reason: string }>(
  "value_error",
  ({ reason }) => `value is not a valid email address: ${reason}`,
);

/** Top-level names that can receive no mail from the internet. */
const RESERVED = "(?:arpa|invalid|local|localhost|onion|test)$";
const IN_RESERVED = new RegExp(`\\.${RESERVED}`);
/** An address that needs no change. Up to `USUAL_LENGTH`, none of its parts can be too long. */
const USUAL = new RegExp(`^[a-z0-9_+-]+(?:\\.[a-z0-9_+-]+)*@(?:[a-z0-9]+(?:-[a-z0-9]+)*\\.)+(?!${RESERVED})[a-z]+$`);
const USUAL_LENGTH = 64;
/** The mailboxes of RFC 2142, which have no case. */
const ROLE = /^(?:info|marketing|sales|support|abuse|noc|security|(?:post|host|web)master|usenet|news|www|uucp|ftp)$/i;
const DISPLAY_NAME = /^(?:[\p{L}\p{N}\s!#$%&'*+/=?^_`{|}~-]*|".+"\s*)$/su;
const INVISIBLE = /^\p{M}|[\p{C}\p{Z}]/u;

const encoder = new TextEncoder();

function localPartError(local: string): string | undefined {
  if (local === "") return "There must be something before the @-sign.";
  if (/[^\w!#$%&'*+/=?^`{|}~.\u0080-\uffff-]/.test(local) || INVISIBLE.test(local)) {
    return "The email address contains invalid characters before the @-sign.";
  }
  if (local.startsWith(".")) return "An email address cannot start with a period.";
  if (local.endsWith(".")) return "An email address cannot have a period immediately before the @-sign.";
  return local.includes("..") ? "An email address cannot have two periods in a row." : undefined;
}

/** The domain as DNS spells it, or undefined where it holds what no domain can. */
function toAscii(domain: string): string | undefined {
  if (/[^a-z\d.\u0080-\uffff-]/i.test(domain) || INVISIBLE.test(domain)) return undefined;
  if (/^[a-z\d.-]*$/i.test(domain) && !/xn--/i.test(domain)) return domain.toLowerCase();
  return URL.canParse(`http://${domain}`) ? new URL(`http://${domain}`).hostname : undefined;
}

function domainError(ascii: string, unicode: string): string | undefined {
  if (ascii === "") return "There must be something after the @-sign.";
  // `URL` lets symbols through, which IDNA 2008 does not.
  if (/[^\p{L}\p{M}\p{Nd}.·・-]/u.test(unicode)) return "The part after the @-sign contains invalid characters.";
  if (unicode.includes("..")) return "An email address cannot have two periods in a row.";
  if (/^[.-]|[.-]$|\.-|-\.|(?:^|\.)[^.]{2}--/.test(unicode) || /-\.|-$/.test(ascii)) {
    return "The part after the @-sign has a period or a hyphen out of place.";
  }
  if (/[^.]{64}/.test(ascii)) return "After the @-sign, periods cannot be separated by so many characters.";
  return undefined;
}

/** Why a well-formed domain cannot be reached from the internet. */
function internalDomainError(ascii: string): string | undefined {
  if (!ascii.includes(".")) return "The part after the @-sign is not valid. It should have a period.";
  if (!/[a-z]$/.test(ascii)) return "The part after the @-sign is not within a valid top-level domain.";
  return IN_RESERVED.test(ascii) ? "The part after the @-sign is a special-use or reserved name." : undefined;
}

/** The address in `Ada <ada@example.com>`. */
function withoutName(text: string): string {
  const open = text.lastIndexOf("<");
  return open >= 0 && text.endsWith(">") && DISPLAY_NAME.test(text.slice(0, open))
    ? text.slice(open + 1, -1).trim()
    : text;
}

function toEmail(input: string, run: Run, allowsInternal: boolean): string | Failed {
  const reject = (reason: string): Failed => run.fail(NOT_AN_EMAIL, input, { reason });
  if (input.length > 2048) return reject("Length must not exceed 2048 characters");
  const address = withoutName(input.trim());
  const at = address.indexOf("@");
  if (at < 0) return reject("An email address must have an @-sign.");
  const given = address.slice(0, at);
  const local = ROLE.test(given) ? given.toLowerCase() : given.normalize();
  const ascii = toAscii(address.slice(at + 1));
  if (ascii === undefined)
    return reject(localPartError(local) ?? "The part after the @-sign contains invalid characters.");
  const domain = ascii.replace(/(?<=^|\.)xn--([^.]*)/g, (_, label: string) => fromPunycode(label));
  const reason =
    localPartError(local) ?? domainError(ascii, domain) ?? (allowsInternal ? undefined : internalDomainError(ascii));
  if (reason) return reject(reason);
  const spellings = [address, `${local}@${domain}`, `${local}@${ascii}`];
  const isTooLong = spellings.some((spelling) => encoder.encode(spelling).length > 254);
  return isTooLong ? reject("The email address is too long.") : `${local}@${domain}`;
}

const emailParser =
  (allowsInternal: boolean): Parser<string> =>
  (input, run) => {
    if (typeof input !== "string") return run.fail(STRING_TYPE, input);
    return input.length <= USUAL_LENGTH && USUAL.test(input) ? input : toEmail(input, run, allowsInternal);
  };

function parserIn({ source, strings }: Mode, { maxLength }: WithAliasList<EmailOptions>): Parser<string> {
  // A stored address such as `root@localhost` is still an address, and must not fail the response that holds it.
  const parse = emailParser(source === "decoded");
  if (!strings) return parse;
  const parseText = stringParser(maxLength === undefined ? strings : { ...strings, maxLength: undefined });
  return (input, run) => {
    const text = parseText(input, run);
    return text === FAILED ? FAILED : parse(text, run);
  };
}

const lengthCheck =
  (maxLength: number): Check<string> =>
  (address, input, run) => {
    const length = codePoints(address);
    return length > maxLength ? tooLong(run, "Value", maxLength, length, input) : address;
  };

/**
 * An email address, with its domain in lower case. Only its form is checked, not that it exists.
 *
 * @example
 * t.email().parse("Ada@EXAMPLE.com"); // "Ada@example.com"
 */
export function email(options: WithAliasList<EmailOptions> = {}): Schema<string> {
  checkSchemaOptions("email", options, "maxLength");
  const check = options.maxLength === undefined ? undefined : lengthCheck(options.maxLength);
  return scalar(options, {
    label: "email",
    parser: (mode) => checked(parserIn(mode, options), check),
    write: writeString,
    describe: (_, strings) => {
      const { minLength, maxLength } = withModelRules(options, strings);
      return { type: "string", format: "email", minLength, maxLength };
    },
  });
}

import { t } from "typewell";

/** A whole number of cents in your code, and text such as "4.50" for the client. */
export const money = t.custom(t.decimal({ maxDigits: 14, decimalPlaces: 2 }), {
  decode: (text) => Math.round(Number(text) * 100),
  encode: (cents: number) => (cents / 100).toFixed(2),
});

const numbers = new Intl.NumberFormat("en");
const signed = new Intl.NumberFormat("en", { signDisplay: "always" });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumFractionDigits: 1 });
const days = new Intl.DateTimeFormat("en", { dateStyle: "medium", timeZone: "UTC" });

/** How the templates spell numbers and times. The server's locale and zone play no part. */
export const filters = {
  number: (value: number) => numbers.format(value),
  signed: (value: number) => signed.format(value),
  compact: (value: number) => compact.format(value),
  day: (date: string) => days.format(new Date(date)),
  minute: (instant: Date | string) => new Date(instant).toISOString().slice(0, 16).replace("T", " "),
};

import { type LengthOptions, model, t } from "typewell";

/** PostgreSQL rejects a NUL, SQLite cuts text off at it, and neither can store half of a surrogate pair. */
const isStorable = (text: string) => !/[\0\p{Surrogate}]/u.test(text);

/** Names that look the same must be one city, however their accents and spaces are encoded. */
const tidy = (raw: unknown) => (typeof raw === "string" ? raw.normalize("NFC").replace(/\s+/g, " ").trim() : raw);

const storable = (limits: LengthOptions) =>
  t.string(limits).before(tidy).check(isStorable, "text should hold no NUL and no lone surrogate");

export const text = (maxLength: number, minLength = 1) => storable({ minLength, maxLength });

/** A name to look for. */
export const cityName = storable({});

/** The upper bound is that of an `integer` column. */
export const count = t.int({ ge: 0, le: 2 ** 31 - 1 });

export const skip = t.int({ ge: 0 }).default(0);
export const limit = t.int({ ge: 1, le: 1000 });

const times = { created_at: t.datetime(), updated_at: t.datetime() };

export class NewCity extends model(
  { province: text(100), country: text(100), country_code: text(100), country_population: t.int({ ge: 0 }) },
  { examples: [{ province: "Hubei", country: "China", country_code: "CN", country_population: 1_392_730_000 }] },
) {}

export class City extends NewCity.extend({ id: t.int(), ...times }, { examples: undefined }) {}

export class NewDay extends model(
  { date: t.date(), confirmed: count.default(0), deaths: count.default(0), recovered: count.default(0) },
  { description: "A city's cumulative counts on one day." },
) {}

export class Day extends NewDay.extend({ id: t.int(), city_id: t.int(), ...times }) {}

export class Problem extends model({ detail: t.string() }) {}

export class SyncQueued extends model({ message: t.string(), task_id: t.string() }) {}

export class SyncReport extends model({
  cities: t.int({ description: "How many the feed has." }),
  days: t.int({ description: "How many daily rows the feed has." }),
  changed_cities: t.int({ description: "How many were added or updated." }),
  changed_days: t.int({ description: "How many were added or updated." }),
}) {}

export class SyncStatus extends model({
  id: t.string(),
  status: t.enum(["waiting", "running", "succeeded", "failed"]),
  progress: t.number({ description: "From 0 to 1." }),
  note: t.string().nullable(),
  result: SyncReport.nullable(),
  error: t.string().nullable(),
}) {}

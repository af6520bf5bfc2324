import { type Infer, t, ValidationError } from "typewell";
import type { Counts } from "../database/days.js";
import { count, NewCity, text } from "../models.js";
import { FeedError } from "./download.js";

// The keys are midnights, such as "2020-01-22T00:00:00Z", which `t.date` reads as the day that they name.
const series = t
  .object({ timeline: t.record(t.date(), count.nullable()).orNull() }, { extra: "allow" })
  // Counts under another key would otherwise pass for a feed that has none, and set every day to 0.
  .check(
    ({ timeline, ...others }) => timeline !== null || Object.keys(others).every((key) => key === "latest"),
    'its counts are not under "timeline"',
  )
  .orNull();

const Location = t.object({
  province: text(100, 0).orNull(),
  country: NewCity.fields.country,
  country_code: NewCity.fields.country_code,
  country_population: NewCity.fields.country_population.orNull(),
  timelines: t.object({ confirmed: series, deaths: series, recovered: series }),
});

const Feed = t.object({ locations: t.array(Location) });

/** A city of the feed, with each day that any of its timelines has. */
export interface FeedCity {
  city: NewCity;
  days: Counts[];
}

function toFeedCity({ province, timelines, ...country }: Infer<typeof Location>): FeedCity {
  const confirmed = timelines.confirmed?.timeline ?? {};
  const deaths = timelines.deaths?.timeline ?? {};
  const recovered = timelines.recovered?.timeline ?? {};
  const days = Object.keys({ ...confirmed, ...deaths, ...recovered })
    .sort()
    .map((date) => ({
      date,
      confirmed: confirmed[date] ?? 0,
      deaths: deaths[date] ?? 0,
      recovered: recovered[date] ?? 0,
    }));
  // A country that is counted as a whole has no province.
  const names = { ...country, province: province || country.country };
  return { city: new NewCity({ ...names, country_population: country.country_population ?? 0 }), days };
}

function explain({ issues: [first, ...others] }: ValidationError): string {
  if (first?.type === "json_invalid")
    return `The feed is malformed or cut short: it is not JSON (${first.ctx?.error}).`;
  const place = first?.loc.join(".") || "the top";
  return `The feed is malformed at ${place}: ${first?.msg}${others.length > 0 ? ", among other errors" : ""}.`;
}

/** The feed's cities by name. Two syncs that overlap then lock rows in the same order, and cannot deadlock. */
export function readFeed(bytes: Uint8Array): FeedCity[] {
  try {
    const cities = Feed.parseJson(bytes).locations.map(toFeedCity);
    cities.sort((a, b) => (a.city.province < b.city.province ? -1 : 1));
    const twice = cities.find(({ city }, at) => city.province === cities[at + 1]?.city.province);
    if (twice) throw new FeedError(`The feed is malformed: it lists "${twice.city.province}" twice.`);
    return cities;
  } catch (error) {
    throw error instanceof ValidationError ? new FeedError(explain(error)) : error;
  }
}

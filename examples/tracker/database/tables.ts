import type { ColumnType, Generated, Kysely } from "kysely";

/** Written as ISO text. SQLite gives that back, and PostgreSQL a `Date`. */
type Instant = ColumnType<Date | string, string, string>;

interface Row {
  id: Generated<number>;
  created_at: Instant;
  updated_at: Instant;
}

/** The tables as the latest migration leaves them. */
export interface Tables {
  city: Row & { province: string; country: string; country_code: string; country_population: number };
  data: Row & { city_id: number; date: string; confirmed: number; deaths: number; recovered: number };
}

/** A connection or a transaction. */
export type Db = Kysely<Tables>;

export type Engine = "sqlite" | "postgres";

/** An open database. On PostgreSQL, `reader` and `writer` are one pool. */
export interface Database {
  readonly engine: Engine;
  readonly reader: Db;
  readonly writer: Db;
  close(): Promise<void>;
}

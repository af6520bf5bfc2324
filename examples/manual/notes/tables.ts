import { type Generated, type Migration, sql } from "kysely";

export interface Tables {
  note: { id: Generated<number>; text: string; ownerId: number | null };
  user: { id: Generated<number>; username: string; passwordHash: string };
}

export const migrations: Record<string, Migration> = {
  "0001-notes": {
    async up(db) {
      await sql`create table note (id integer primary key autoincrement, text text not null)`.execute(db);
    },
  },
  "0002-users": {
    async up(db) {
      await sql`create table user (
        id integer primary key autoincrement, username text not null unique, passwordHash text not null
      )`.execute(db);
      await sql`alter table note add column ownerId integer references user (id)`.execute(db);
    },
  },
};

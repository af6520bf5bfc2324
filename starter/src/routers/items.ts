import { dependency, model, Router, t } from "typewell";
import { db } from "../database.js";
import { ItemNotFound } from "../errors.js";
import { currentUser } from "../sessions.js";

/** The database would cut a text off at a NUL character. */
const WITHOUT_NUL = "^[^\\x00]*$";

class NewItem extends model({
  title: t.string({ trim: true, minLength: 1, maxLength: 200, pattern: WITHOUT_NUL }),
  description: t.string({ maxLength: 2000, pattern: WITHOUT_NUL }).orNull(),
}) {}

export class Item extends NewItem.extend({ id: t.int(), createdAt: t.datetime() }) {}

/** The item in the path. Another user's item is a 404 too, so no one learns that it exists. */
const ownItem = dependency(
  { id: t.int(), user: currentUser, db },
  async ({ id, user, db }) => {
    const item = await db
      .selectFrom("items")
      .selectAll()
      .where("id", "=", id)
      .where("ownerId", "=", user.id)
      .executeTakeFirst();
    if (!item) throw new ItemNotFound();
    return item;
  },
  { throws: [ItemNotFound] },
);

export const items = new Router({ prefix: "/items", tags: ["items"] });

items.post(
  "",
  { summary: "Add an item", params: { fields: NewItem, user: currentUser, db }, status: 201, response: Item },
  ({ fields, user, db }) =>
    db
      .insertInto("items")
      .values({ ...fields, ownerId: user.id, createdAt: new Date().toISOString() })
      .returningAll()
      .executeTakeFirstOrThrow(),
);

items.get(
  "",
  {
    summary: "List your items, newest first",
    params: {
      limit: t.int({ ge: 1, le: 100 }).default(20),
      offset: t.int({ ge: 0 }).default(0),
      user: currentUser,
      db,
    },
    response: t.array(Item),
  },
  ({ limit, offset, user, db }) =>
    db
      .selectFrom("items")
      .selectAll()
      .where("ownerId", "=", user.id)
      .orderBy("id", "desc")
      .limit(limit)
      .offset(offset)
      .execute(),
);

items.get("/{id}", { summary: "Read an item", params: { item: ownItem }, response: Item }, ({ item }) => item);

items.put(
  "/{id}",
  { summary: "Replace an item", params: { item: ownItem, fields: NewItem, db }, response: Item },
  ({ item, fields, db }) =>
    db
      .updateTable("items")
      .set(fields)
      .where("id", "=", item.id)
      .returningAll()
      // Another request may have deleted it since it was read.
      .executeTakeFirstOrThrow(() => new ItemNotFound()),
);

items.delete(
  "/{id}",
  { summary: "Delete an item", params: { item: ownItem, db }, status: 204 },
  async ({ item, db }) => {
    await db.deleteFrom("items").where("id", "=", item.id).execute();
  },
);

// The types of other libraries' schemas in routes. The type checker is the test: nothing here runs.
import { type } from "arktype";
import { bigint, pgTable, text, timestamp } from "drizzle-orm/pg-core";
import { createSelectSchema } from "drizzle-zod";
import Type from "typebox";
import { body, model, query, Router } from "typewell";
import * as v from "valibot";
import * as z from "zod";
import { standard } from "../../examples/manual/models/typebox.js";

const router = new Router();
const row = { at: new Date(), visits: 1n, passwordHash: "x" };

const users = pgTable("users", {
  at: timestamp().notNull(),
  visits: bigint({ mode: "bigint" }).notNull(),
  passwordHash: text().notNull(),
});
const Drizzle = createSelectSchema(users).omit({ passwordHash: true });
const Valibot = v.object({ at: v.date(), visits: v.bigint() });
const Ark = type({ at: "Date", visits: "bigint" });

router.post("/drizzle", { params: { user: body(Drizzle) }, response: Drizzle }, ({ user }) => ({ ...row, ...user }));
router.post("/valibot", { params: { user: body(Valibot) }, response: Valibot }, ({ user }) => ({ ...row, ...user }));
router.post("/ark", { params: { user: body(Ark) }, response: Ark }, ({ user }) => ({ ...row, ...user }));
router.get("/morph", { response: Ark.pipe(({ at }) => ({ year: at.getFullYear() })) }, () => row);
router.get("/set", { response: z.set(Drizzle) }, () => new Set([row]));

router.get(
  "/query",
  { params: { at: query(z.date()), big: query(type("bigint")), n: query(standard(Type.Integer())) } },
  ({ at, big, n }) => [at.getTime(), big + 1n, n.toFixed()],
);

// @ts-expect-error: a response's date must be a Date, as at run time.
router.get("/text", { response: Drizzle }, () => ({ ...row, at: "2026-03-14" }));

const Partial = model({ n: z.int().default(1) }).partial();
// @ts-expect-error: the default is not filled in.
Partial.parse({}).n.toFixed();

import { eq } from "drizzle-orm";
import { App, HttpError, httpError, model, t } from "typewell";
import { database, transaction, violates } from "./database.js";
import { members, teams } from "./schema.js";

// A column's limits belong in the schema: `integer` has 32 bits, and `text` cannot hold a NUL.
const id = t.int({ ge: 1, lt: 2 ** 31 });
const name = t.string({ minLength: 1, maxLength: 100 }).check((text) => !text.includes("\0"), "it holds a NUL");

class NewTeam extends model({ name, ownerEmail: t.email() }) {}
class Team extends model({ id, name, createdAt: t.datetime() }) {}
class EmailInUse extends httpError("email_in_use", { status: 409, message: "This email address is in use" }) {}

export const app = new App();

app.post(
  "/teams",
  { params: { input: NewTeam, tx: transaction }, status: 201, response: Team, throws: [EmailInUse] },
  async ({ input, tx }) => {
    const [team] = await tx.insert(teams).values({ name: input.name }).returning();
    if (!team) throw new Error("The insert returned no row");
    try {
      await tx.insert(members).values({ teamId: team.id, email: input.ownerEmail.toLowerCase() });
    } catch (error) {
      throw violates(error, "members_email_unique") ? new EmailInUse() : error;
    }
    return team;
  },
);

app.get("/teams/{id}", { params: { id, db: database }, response: Team, throws: [404] }, async ({ id, db }) => {
  const [team] = await db.select().from(teams).where(eq(teams.id, id));
  if (!team) throw new HttpError(404, "No such team");
  return team;
});

import { HttpError, httpError, model, Router, t } from "typewell";
import { hashPassword, passwordForm, signJwt, verifyPassword } from "typewell/security";
import { database } from "./database.js";
import { config } from "./settings.js";

class NewUser extends model({ username: t.string({ minLength: 1 }), password: t.secret({ minLength: 8 }) }) {}
class User extends model({ id: t.int(), username: t.string() }) {}
class Token extends model({ access_token: t.string(), token_type: t.string() }) {}
class UsernameTaken extends httpError("username_taken", { status: 409, message: "That username is taken" }) {}

export const accounts = new Router({ tags: ["accounts"] });

accounts.post(
  "/users",
  { params: { user: NewUser, db: database }, response: User, status: 201, throws: [UsernameTaken] },
  async ({ user, db }) => {
    const created = await db
      .insertInto("user")
      .values({ username: user.username, passwordHash: await hashPassword(user.password) })
      .onConflict((conflict) => conflict.column("username").doNothing())
      .returningAll()
      .executeTakeFirst();
    if (!created) throw new UsernameTaken();
    return created;
  },
);

accounts.post(
  "/token",
  { params: { form: passwordForm, db: database }, response: Token, throws: [401] },
  async ({ form, db }) => {
    const user = await db.selectFrom("user").selectAll().where("username", "=", form.username).executeTakeFirst();
    const isCorrect = await verifyPassword(form.password, user?.passwordHash);
    if (!user || !isCorrect) throw new HttpError(401, "Incorrect username or password");
    const token = await signJwt({ sub: String(user.id) }, config.secretKey, { expiresIn: 3600 });
    return { access_token: token, token_type: "bearer" };
  },
);

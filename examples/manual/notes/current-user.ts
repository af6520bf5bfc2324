import { dependency, HttpError, t } from "typewell";
import { oauth2Password, verifyJwt } from "typewell/security";
import { database } from "./database.js";
import { config } from "./settings.js";

const token = oauth2Password({ tokenUrl: "token" });
const claims = t.object({ sub: t.string() });

export const currentUser = dependency({ token, db: database }, async ({ token, db }) => {
  const { sub } = await verifyJwt(token, config.secretKey, { claims });
  const user = await db.selectFrom("user").select(["id", "username"]).where("id", "=", Number(sub)).executeTakeFirst();
  if (!user) throw new HttpError(401, "This account no longer exists");
  return user;
});

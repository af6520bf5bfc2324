import { createHash, timingSafeEqual } from "node:crypto";
import { App, dependency, HttpError } from "typewell";
import { httpBasic } from "typewell/security";

// In a real app, the password comes from the settings.
const expected = "admin:open sesame";
const digest = (text: string) => createHash("sha256").update(text).digest();

const admin = dependency({ given: httpBasic({ realm: "Reports" }) }, ({ given }) => {
  if (!timingSafeEqual(digest(`${given.username}:${given.password}`), digest(expected)))
    throw new HttpError(401, "Incorrect password", { headers: { "WWW-Authenticate": 'Basic realm="Reports"' } });
});

export const app = new App();

app.get("/reports", { dependencies: [admin] }, () => []);

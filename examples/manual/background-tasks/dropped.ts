import { App, HttpError, t } from "typewell";

const subscribers = new Set<string>();

function save(email: string) {
  if (subscribers.has(email)) throw new HttpError(409, "Already subscribed");
  subscribers.add(email);
}

export const app = new App();

app.post("/subscribers", { params: { email: t.email() }, status: 202 }, ({ email }, ctx) => {
  ctx.background(() => console.log(`Sending a welcome to ${email}`));
  save(email);
});

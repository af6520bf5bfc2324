import { App, t } from "typewell";

async function sendWelcome(email: string) {
  console.log(`Sending a welcome to ${email}`);
}

export const app = new App();

app.post("/subscribers", { params: { email: t.email() }, status: 202 }, ({ email }, ctx) => {
  ctx.background(sendWelcome, email);
  console.log("Responding");
  return { email };
});

import { App, t } from "typewell";

export const app = new App();

function welcome(email: string) {
  console.log(`Welcome, ${email}`);
}

app.post("/subscribers", { params: { email: t.email() }, status: 202 }, ({ email }, ctx) => {
  ctx.background(welcome, email);
});

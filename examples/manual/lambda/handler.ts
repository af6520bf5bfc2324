import serverless from "serverless-http";
import { App } from "typewell";
import { toNodeHandler } from "typewell/node";

export const app = new App();
app.post("/orders", { status: 202 }, (_, { background }) => {
  background(async () => console.log("Receipt sent"));
  return { accepted: true };
});

const invoke = serverless(toNodeHandler(app), { binary: ["image/*", "application/pdf", "application/octet-stream"] });

export async function handler(event: object, context: object) {
  try {
    return await invoke(event, context);
  } finally {
    await app.idle();
  }
}

import { randomBytes } from "node:crypto";
import { App, t } from "typewell";
import { sessions } from "typewell/middleware";

// A new key at each start ends every session. A real app reads a fixed key from its settings.
const visitors = sessions({ key: randomBytes(32), schema: t.object({ visits: t.int().default(0) }) });

export const app = new App();

app.use(visitors);

app.post("/visits", { params: { session: visitors.current } }, ({ session }) => {
  session.data.visits += 1;
  return { visits: session.data.visits };
});

app.post("/logout", { params: { session: visitors.current }, status: 204 }, ({ session }) => session.clear());

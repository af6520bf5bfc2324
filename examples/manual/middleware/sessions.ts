import { randomBytes } from "node:crypto";
import { App, t } from "typewell";
import { sessions } from "typewell/middleware";

// In a real app, the key comes from the settings.
const visitors = sessions({ key: randomBytes(32), schema: t.object({ visits: t.int().default(0) }) });

export const app = new App();
app.use(visitors);

app.post("/visits", { params: { session: visitors.current } }, ({ session }) => ++session.data.visits);
app.post("/logout", (_, ctx) => visitors.of(ctx).clear());

import { App, dependency } from "typewell";
import { requestId } from "typewell/middleware";

const currentUser = dependency((_, ctx) => {
  const user = { id: 7 };
  ctx.bindLog({ userId: user.id });
  return user;
});

export const app = new App();

app.use(requestId());

app.get("/me", { params: { user: currentUser } }, ({ user }, ctx) => ({ user, requestId: ctx.state.requestId }));

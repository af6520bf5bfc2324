import { App, dependency, HttpError, header, t } from "typewell";

export const currentUser = dependency({ xUser: header(t.string()) }, ({ xUser }) => ({
  name: xUser,
  isAdmin: xUser === "ada",
}));

const adminOnly = dependency({ user: currentUser }, ({ user }) => {
  if (!user.isAdmin) throw new HttpError(403);
});

export const app = new App();

app.get("/reports", { dependencies: [adminOnly], params: { user: currentUser } }, ({ user }) => `For ${user.name}`);

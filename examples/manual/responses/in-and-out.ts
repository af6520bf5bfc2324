import { App, model, t } from "typewell";

class UserBase extends model({ email: t.email() }) {}
class NewUser extends UserBase.extend({ password: t.string({ minLength: 8 }) }) {}
class User extends UserBase.extend({ id: t.int() }) {}

export const app = new App();

app.post("/users", { params: { user: NewUser }, response: User }, ({ user }) => ({ ...user, id: 1 }));

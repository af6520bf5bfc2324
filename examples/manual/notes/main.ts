import { App, model, t } from "typewell";
import { accounts } from "./accounts.js";
import { currentUser } from "./current-user.js";
import { database } from "./database.js";

class NewNote extends model({ text: t.string({ minLength: 1 }) }) {}
class Note extends NewNote.extend({ id: t.int() }) {}

export const app = new App({ title: "Notes" });

app.include(accounts);

app.post(
  "/notes",
  { params: { note: NewNote, user: currentUser, db: database }, response: Note, status: 201 },
  ({ note, user, db }) =>
    db.insertInto("note").values({ text: note.text, ownerId: user.id }).returningAll().executeTakeFirstOrThrow(),
);

app.get("/notes", { params: { user: currentUser, db: database }, response: t.array(Note) }, ({ user, db }) =>
  db.selectFrom("note").selectAll().where("ownerId", "=", user.id).orderBy("id").execute(),
);

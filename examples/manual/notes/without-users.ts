import { App, HttpError, model, t } from "typewell";
import { database } from "./database.js";

class NewNote extends model({ text: t.string({ minLength: 1 }) }) {}
class Note extends NewNote.extend({ id: t.int() }) {}

export const app = new App({ title: "Notes" });

app.post("/notes", { params: { note: NewNote, db: database }, response: Note, status: 201 }, ({ note, db }) =>
  db.insertInto("note").values({ text: note.text }).returningAll().executeTakeFirstOrThrow(),
);

app.get("/notes/{id}", { params: { id: t.int(), db: database }, response: Note, throws: [404] }, async ({ id, db }) => {
  const note = await db.selectFrom("note").selectAll().where("id", "=", id).executeTakeFirst();
  if (!note) throw new HttpError(404, "No such note");
  return note;
});

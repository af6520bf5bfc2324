import { App, dependency, HttpError, header, t } from "typewell";

const clubs = [{ id: 1, members: ["ada"], books: ["Emma"] }];

const ownClub = dependency(
  { clubId: t.int(), xUser: header(t.string()) },
  ({ clubId, xUser }) => {
    const club = clubs.find(({ id }) => id === clubId);
    if (!club?.members.includes(xUser)) throw new HttpError(404, "No such club");
    return club;
  },
  { throws: [404] },
);

export const app = new App();

app.get("/clubs/{clubId}/books", { params: { club: ownClub } }, ({ club }) => club.books);

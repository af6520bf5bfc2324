import { App, model, t } from "typewell";

class Profile extends model({ name: t.string(), city: t.string().orNull() }) {}
class ProfileChanges extends Profile.partial() {}

let profile = new Profile({ name: "Ada", city: "London" });

export const app = new App();

app.patch("/profile", { params: { changes: ProfileChanges }, response: Profile }, ({ changes }) => {
  profile = Profile.copy(profile, { update: changes });
  return profile;
});

import { createClient, orThrow } from "./api.js";
import { app } from "./main.js";

const api = createClient({ fetch: app.fetch });
const grace = { username: "grace", password: "correct horse" };

// Sign up.
const result = await api.post("/users", { body: grace });
if (result.ok) console.log(`Welcome, ${result.data.username}`);
else if (result.status === 409) console.log(result.error.detail);

// Sign in, and send the token with every call.
const { access_token } = orThrow(await api.post("/token", { body: grace }));
const signedIn = createClient({ fetch: app.fetch, headers: { authorization: `Bearer ${access_token}` } });

await signedIn.post("/notes", { body: { text: "Buy tea" } });
for (const note of orThrow(await signedIn.get("/notes"))) console.log(note.text);

await app.close();

import { createClient, orThrow } from "./api.js";

let token: string | undefined;

export const api = createClient({
  baseUrl: "http://127.0.0.1:8000",
  headers: (): Record<string, string> => (token ? { authorization: `Bearer ${token}` } : {}),
});

export async function signIn(username: string, password: string) {
  token = orThrow(await api.post("/token", { body: { username, password } })).access_token;
}

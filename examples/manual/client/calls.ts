import { createClient } from "./api.js";
import { app } from "./main.js";

// In a browser or another service: createClient({ baseUrl: "https://example.com/api" })
const api = createClient({ fetch: app.fetch });

const item = await api.get("/items/{id}", { path: { id: 1 } });
if (item.ok) console.log(item.data.name, item.data.addedAt.getUTCFullYear());

const order = await api.post("/orders", { body: { count: 5 } });
if (order.status === 409) console.log(`Only ${order.error.data.left} left`);

import { App } from "typewell";
import { cors } from "typewell/middleware";

export const app = new App();

app.use(cors({ origins: ["http://localhost:5173"], methods: ["GET", "POST"], headers: ["Authorization"] }));

app.get("/books", () => ["Emma"]);

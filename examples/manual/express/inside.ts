import express from "express";
import { App, t } from "typewell";
import { toNodeHandler } from "typewell/node";

export const app = new App();
app.get("/users/{id}", { params: { id: t.int() } }, ({ id }) => ({ id, from: "typewell" }));

export const legacy = express();
legacy.use("/api", toNodeHandler(app));
legacy.use(express.json());
legacy.post("/api/users", (req, res) => res.json({ ...req.body, from: "Express" }));

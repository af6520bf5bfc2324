import cookieParser from "cookie-parser";
import express from "express";
import helmet from "helmet";
import { App } from "typewell";
import { fromNode } from "typewell/node";

const legacy = express();
legacy.get("/theme", (req, res) => res.json({ theme: req.cookies.theme }));

export const app = new App();
app.use(fromNode(helmet()));
app.use(fromNode(cookieParser()));
app.get("/health", () => "ok");
app.mount("/", fromNode(legacy));

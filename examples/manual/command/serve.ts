import { serve } from "typewell";
import { app } from "../first-steps/main.js";

const server = await serve(app, { port: 0, accessLog: false });
console.log((await fetch(`${server.url}/docs`)).status);
await server.close();

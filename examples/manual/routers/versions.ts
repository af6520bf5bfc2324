import { App } from "typewell";
import { books } from "./books.js";

export const app = new App();

app.include(books, { prefix: "/v1" });

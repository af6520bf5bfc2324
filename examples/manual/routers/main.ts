import { App } from "typewell";
import { books } from "./books.js";

export const app = new App({ title: "Library" });

app.include(books);

import { rm } from "node:fs/promises";
import { join } from "node:path";
import { dependency } from "typewell";
import { testClient } from "typewell/testing";
import { expect, onTestFinished, test } from "vitest";
import { currentUser, app as reports } from "../dependencies/basics.js";
import { app as library } from "../first-steps/main.js";
import { folder, app as photos } from "../forms-and-files/upload.js";
import { app as rooms } from "../streams-and-websockets/socket.js";

test("a book can be added", async () => {
  const response = await testClient(library).post("/books", { json: { title: "Emma" } });
  expect(await response.json()).toEqual({ id: 1, title: "Emma", year: null });
});

test("an admin gets the reports", async () => {
  const someAdmin = dependency(() => ({ name: "Grace", isAdmin: true }));
  const undo = reports.override(currentUser, someAdmin);
  onTestFinished(undo);
  expect(await (await testClient(reports).get("/reports")).json()).toBe("For Grace");
});

test("a photo can be uploaded", async () => {
  const photo = new File(["…"], "loom.png", { type: "image/png" });
  const response = await testClient(photos).post("/photos", { files: { photo }, form: { text: "A loom" } });
  const { id, ...rest } = (await response.json()) as { id: string };
  await rm(join(folder, id));
  expect(rest).toEqual({ name: "loom.png", caption: "A loom" });
});

test("a room answers", async () => {
  const socket = await testClient(rooms).websocket("/rooms/1");
  socket.send({ text: "hello" });
  expect(await socket.receiveJson()).toEqual({ room: 1, text: "HELLO" });
  await socket.close();
});

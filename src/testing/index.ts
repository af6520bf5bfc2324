export { type TestClient, type TestMethod, testClient } from "./client.js";
export type { TestFile, TestRequest } from "./request.js";
export type { TestSocket } from "./socket.js";

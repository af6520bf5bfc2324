export { type TestClient, type TestClientOptions, type TestMethod, testClient } from "./client.js";
export type { TestFile, TestRequest } from "./request.js";
export type { TestSocket } from "./socket.js";

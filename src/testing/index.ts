export { type TestClient, type TestMethod, testClient } from "./client.js";
export type { TestFields, TestFile, TestRequest, TestValue } from "./request.js";
export type { TestSocket } from "./socket.js";

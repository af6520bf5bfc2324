// Loaded into a server that runs with --expose-gc. To each message it replies with its live heap, in MiB.
process.on("message", () => {
  globalThis.gc();
  process.send(process.memoryUsage().heapUsed / 2 ** 20);
});

import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.js";
import { appWith, json, launch, project, ROOT } from "./project.js";

/** Each response says which transport read its request, and from which port of the client. */
const MAIN = appWith(`import { reply } from "typewell";
const describe = async (_, { incoming, request }) => ({
  isFast: incoming.constructor.name === "FastIncoming",
  port: request.client.port,
  size: (await request.bytes()).length,
});
app.route(["GET", "POST"], "/echo", describe);
app.get("/stream", async (_, ctx) => reply.stream([...JSON.stringify(await describe(_, ctx))]));
app.get("/", () => reply.html("<link rel=icon href=data:,>"));`);

const IS_FAST = process.env.TEST_HTTP !== "node";
const LARGE = 300_000;

const PYTHON = `import sys, urllib.request
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
for path, body in [("/echo", None), ("/echo", b"hello"), ("/stream", None), ("/echo", b"x" * ${LARGE})]:
    print(opener.open(sys.argv[1] + path, body).read().decode())
`;

const GO = `package main

import ("fmt"; "io"; "net/http"; "os"; "strings")

func show(response *http.Response, err error) {
	if err != nil { panic(err) }
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil { panic(err) }
	fmt.Println(string(body))
}

func main() {
	url := os.Args[1]
	show(http.Get(url + "/echo"))
	show(http.Post(url + "/echo", "text/plain", strings.NewReader("hello")))
	show(http.Get(url + "/stream"))
	show(http.Post(url + "/echo", "text/plain", strings.NewReader(strings.Repeat("x", ${LARGE}))))
}
`;

/** It runs in Node and in the browser. */
async function fetchAll([url, large]) {
  const results = [];
  for (const [path, body] of [["/echo"], ["/echo", "hello"], ["/stream"], ["/echo", "x".repeat(large)]])
    results.push(await (await fetch(url + path, { method: body ? "POST" : "GET", body })).json());
  return results;
}

async function printedBy(program, args, cwd, env = {}) {
  const { status, stdout, stderr } = await launch(program, args, { cwd, env }).ended;
  expect(status, stderr).toBe(0);
  return stdout.match(/\{.*?\}/g).map((line) => JSON.parse(line));
}

const open = useBrowser();

const CLIENTS = {
  Chromium: async (url) => (await open(url)).evaluate(fetchAll, [url, LARGE]),
  "Node's fetch": (url) => fetchAll([url, LARGE]),
  curl(url, folder) {
    const requests = ["/echo", "/echo -d hello", "/stream", "/echo -d @large"];
    const line = requests.map((request) => `-sS --noproxy * ${url}${request}`).join(" --next ");
    return printedBy("curl", line.split(" "), folder);
  },
  "Python's urllib": (url, folder) => printedBy("python3", ["client.py", url], folder),
  "Go's client": (url, folder) =>
    printedBy("go", ["run", "client.go", url], folder, { CGO_ENABLED: "0", GOTOOLCHAIN: "local", GOPROXY: "off" }),
};

test.each(Object.keys(CLIENTS))("%s is served, and only its large body needs node:http", async (name) => {
  const files = { "main.js": MAIN, "client.py": PYTHON, "client.go": GO, large: "x".repeat(LARGE) };
  const { folder, serve } = project(files);
  const results = await CLIENTS[name]((await serve("run")).url, folder);
  expect(results).toMatchObject([
    { isFast: IS_FAST, size: 0 },
    { isFast: IS_FAST, size: 5 },
    { isFast: IS_FAST, size: 0 },
    { isFast: false, size: LARGE },
  ]);
  const connections = new Set(results.map(({ port }) => port)).size;
  // urllib never reuses a connection.
  expect(connections).toBeLessThan(name === "Python's urllib" ? 5 : 4);
});

test.runIf(IS_FAST)(
  "under instrumentation-http, requests go through node:http, and a debug line says why",
  async () => {
    const sdk = `new (require("@opentelemetry/instrumentation-http").HttpInstrumentation)();`;
    const { folder, serve } = project({ "main.js": MAIN, "sdk.cjs": sdk });
    symlinkSync(join(ROOT, "node_modules/@opentelemetry"), join(folder, "node_modules/@opentelemetry"));
    const server = await serve("run --log-level debug", { NODE_OPTIONS: "--require ./sdk.cjs" });
    expect(await json(`${server.url}/echo`)).toMatchObject({ isFast: false });
    await server.until(/"debug".*node:http, since a tracer/);
  },
);

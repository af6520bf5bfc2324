// The types of routes, markers, dependencies and WebSockets. The type checker is the test: nothing here runs.
import {
  App,
  body,
  type Context,
  type Dependency,
  dependency,
  form,
  type fresh,
  HttpError,
  header,
  type Middleware,
  model,
  query,
  type Reply,
  Router,
  reply,
  ServerSentEvent,
  status,
  t,
  type UploadFile,
} from "typewell";
import { z } from "zod";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function same<A, B>(...proof: Same<A, B> extends true ? [] : [never]): void;

export class Note extends model({ text: t.string(), pinned: t.boolean().default(false) }) {}

export const app = new App();
export const router = new Router({ prefix: "/notes" });

router.post(
  "/{id}/{rest:path}",
  {
    params: {
      id: t.int(),
      tags: query(t.array(t.string()).default([]), { style: "comma" }),
      trace: header(t.string().optional()),
      note: form(Note),
      file: t.file(),
      more: t.array(t.file()).optional(),
    },
    status: status.CREATED,
  },
  (args, ctx) => {
    same<
      typeof args,
      {
        id: number;
        tags: string[];
        trace: string | undefined;
        note: Note;
        file: UploadFile;
        more: UploadFile[] | undefined;
        rest: string;
      }
    >();
    same<typeof ctx, Context>();
    same<typeof ctx.request.headers, Headers>();
    ctx.background((count: number) => count, 1);
    // @ts-expect-error the task takes a number
    ctx.background((count: number) => count, "1");
  },
);

router.post(
  "/zod",
  { params: { note: body(z.object({ text: z.string() })) }, response: z.object({ size: z.number() }) },
  ({ note }) => {
    same<typeof note, { text: string }>();
    return { size: note.text.length };
  },
);

router.get("/reply", { response: Note }, () => reply.redirect("/"));
router.get("/either", { response: Note }, async () => (Math.random() > 0.5 ? reply.empty() : { text: "a" }));
router.get("/events", { response: Note, format: "sse" }, async function* () {
  yield { text: "a" };
  yield new ServerSentEvent({ event: "note", data: { text: "b" } });
  yield new ServerSentEvent({ comment: "no data" });
});
// @ts-expect-error the event's data lacks `text`
router.get("/events", { response: Note, format: "sse" }, async function* () {
  yield new ServerSentEvent({ data: { pinned: true } });
});
router.get("/list", { response: t.array(Note), dump: { exclude: ["pinned"] } }, () => []);
// @ts-expect-error no such field
router.get("/list", { response: Note, dump: { exclude: ["pined"] } }, () => ({ text: "a" }));
// @ts-expect-error no such option
router.get("/typo", { respons: Note }, () => ({}));
// @ts-expect-error a schema must be called
router.get("/typo", { params: { id: t.int } }, () => ({}));
// @ts-expect-error a schema is not a dependency
router.get("/typo", { dependencies: [t.int()] }, () => ({}));

export const plain = dependency(() => 1);
export const awaited = dependency({ plain }, async ({ plain }) => `${plain}`);
export const yielded = dependency(function* () {
  yield new Date();
});
same<typeof plain, Dependency<number>>();
same<typeof awaited, Dependency<string>>();
same<typeof yielded, Dependency<Date>>();
same<ReturnType<typeof fresh<Date>>, Dependency<Date>>();
export const resolved = app.resolve({ awaited }, async ({ awaited }) => awaited.length);
same<typeof resolved, Promise<number>>();

app.websocket("/raw/{room}", async ({ room }, socket) => {
  same<typeof room, string>();
  for await (const message of socket) same<typeof message, string | Uint8Array>();
});
app.websocket("/typed", { params: { plain }, receive: Note, send: t.object({ size: t.int() }) }, async (_, socket) => {
  for await (const note of socket) {
    same<typeof note, Note>();
    await socket.send({ size: note.text.length });
    // @ts-expect-error not what `send` declares
    await socket.send(note);
  }
});

export const timing: Middleware = async (_, next) => {
  const answer = await next();
  same<typeof answer, Reply>();
  return answer;
};
// @ts-expect-error a middleware must return the reply
app.use(async (_, next) => void (await next()));
app.onError(HttpError, (error) => reply.json({ status: error.status }));
// @ts-expect-error an error handler must return a reply
app.onError(HttpError, (error) => ({ status: error.status }));

class Step extends model({ kind: t.enum(["start", "done"]) }) {}
app.get("/steps", { response: Step }, async function* () {
  yield { kind: "start" };
  yield new ServerSentEvent({ data: { kind: "done" } });
});
app.get("/steps", { response: Step }, function* () {
  yield { kind: "start" };
});
app.get("/maybe", { response: Step.orNull() }, () => new Map<string, Step>().get("a"));
// @ts-expect-error it may be undefined
app.get("/maybe", { response: Step }, () => new Map<string, Step>().get("a"));
// @ts-expect-error not one of the choices
app.get("/steps", { response: Step }, async function* () {
  yield { kind: "stop" };
});
app.get("/anything", {}, (): unknown => JSON.parse("1"));
app.get("/anything", {}, async (): Promise<unknown> => JSON.parse("1"));
app.get("/anything", { response: t.unknown() }, (): unknown => JSON.parse("1"));
app.get("/cached", { response: Note }, () => (Math.random() > 0.5 ? Promise.resolve({ text: "a" }) : reply.empty()));

export const members = new Router({ prefix: "/teams/{team}" });
members.get("/{id}", (args) => same<typeof args, { team: string; id: string }>());
members.get("/", { params: { team: t.int() } }, (args) => same<typeof args, { team: number }>());
members.route(["GET"], "/", ({ team }) => team);
members.websocket("/", ({ team }) => team);
// @ts-expect-error not in this router's prefix
router.get("/", ({ team }) => team);
app.include(members);
export const routers: Router[] = [members, router, app];
let reassigned = new Router({ prefix: "/{a}" });
reassigned = new Router({ prefix: "/b" });
reassigned = new Router();
reassigned.include(members);
export class Admin extends Router {
  constructor() {
    super({ prefix: "/admin" });
  }
}

declare module "typewell" {
  interface State {
    startedAt?: Date;
  }
}
app.use((ctx, next) => {
  same<typeof ctx.state.startedAt, Date | undefined>();
  same<typeof ctx.state.other, unknown>();
  // @ts-expect-error it is declared as a date
  ctx.state.startedAt = 1;
  return next();
});

const annotated = {
  date: dependency(async function* (): AsyncIterable<Date> {
    yield new Date();
  }),
  count: dependency(function* (): IterableIterator<number | null> {
    yield null;
  }),
  lines: dependency((): AsyncIterable<string> => new ReadableStream<string>()),
  stream: dependency(() => new ReadableStream<string>()),
  list: dependency(() => [1]),
};
app.get("/annotated", { params: annotated }, async ({ date, count, lines, stream, list }) => {
  date satisfies Date;
  count satisfies number | null;
  // @ts-expect-error it may be null
  count satisfies number;
  for await (const line of lines) same<typeof line, string>();
  same<typeof stream, ReadableStream<string>>();
  same<typeof list, number[]>();
});

// A dependency annotated as an iterable may be a generator or a stream, so a test replaces it with either.
const connection = dependency(async function* (): AsyncIterable<Date> {
  yield new Date();
});
const feed = dependency((): AsyncIterable<string> => new ReadableStream<string>());
const names = dependency((): Iterable<string> => new Set<string>());
const [aDate, aStream, aList] = [
  dependency(() => new Date()),
  dependency(() => new ReadableStream<string>()),
  dependency(() => ["a"]),
];
const [aText, aNumber, anyList] = [dependency(() => "a"), dependency(() => 1), dependency((): unknown[] => [])];
const overridden = new App();
overridden.override(connection, aDate);
overridden.override(feed, aStream);
overridden.override(names, aList);
// @ts-expect-error neither the item nor an iterable of it
overridden.override(connection, aNumber);
// @ts-expect-error a list is not replaced by its item
overridden.override(aList, aText);
// @ts-expect-error nor where its items are unknown
overridden.override(anyList, aNumber);
// @ts-expect-error a string is not replaced by a list
overridden.override(aText, aList);
export const replace = <T>(original: Dependency<T>, value: Dependency<T>) => overridden.override(original, value);

// A router is told the prefixes that it will be included under.
const repositories = new Router<"/{owner}" | "/repos/{repo}">({ prefix: "/repos/{repo}" });
repositories.get("/{branch}", ({ owner, repo, branch }) => owner + repo + branch);
// @ts-expect-error in none of its prefixes
repositories.get("/", ({ team }) => team);
overridden.include(repositories, { prefix: "/{owner}" });

import { expect, test, vi } from "vitest";
import { openDatabase } from "../database/open.js";
import { transaction } from "../dependencies.js";
import { app } from "../main.js";
import { type NewDatabase, newCity, openTracker, statusAndBody } from "./setup.js";

/** The routes for cities and days, and the page, on any database. */
export function testRoutes(newDatabase: NewDatabase): void {
  const open = async () => openTracker({ databaseUrl: await newDatabase() });
  const instant = expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]+Z$/);
  const stamps = { id: expect.any(Number), created_at: instant, updated_at: instant };
  const notFound = [404, { detail: "City not found" }];

  test("a city is created and read, also after a restart", async () => {
    const { get, post, client } = await open();
    const created = await statusAndBody(await post("/create_city", newCity("São/湖北")));
    expect(created).toEqual([200, { ...newCity("São/湖北"), ...stamps }]);
    await client.close();
    expect(await statusAndBody(await get(`/get_city/${encodeURIComponent("São/湖北")}`))).toEqual(created);
    expect(await statusAndBody(await get("/get_city/Nowhere"))).toEqual(notFound);
  });

  test("of many requests for one city, one succeeds", async () => {
    const { post, cities } = await open();
    const responses = await Promise.all(
      Array.from({ length: 25 }, () => post("/create_city", newCity("A")).then(statusAndBody)),
    );
    expect(responses.filter(([status]) => status !== 200)).toEqual(
      Array(24).fill([400, { detail: "City already registered" }]),
    );
    expect(await cities()).toHaveLength(1);
  });

  test("a name is the same city however its accents and spaces are encoded", async () => {
    const { get, post } = await open();
    const other = " Sa\u0303o\u00a0Tome\u0301";
    await post("/create_city", newCity("São Tomé"));
    expect((await post("/create_city", newCity(other))).status).toBe(400);
    expect(await (await get(`/get_city/${encodeURIComponent(other)}`)).json()).toMatchObject({ province: "São Tomé" });
  });

  test("cities are listed by country code and name", async () => {
    const { post, cities } = await open();
    for (const city of [newCity("a"), newCity("B"), newCity("Z", "AA"), newCity("A")]) await post("/create_city", city);
    expect((await cities()).map(({ province }) => province)).toEqual(["Z", "A", "B", "a"]);
    expect((await cities("skip=1&limit=2")).map(({ province }) => province)).toEqual(["A", "B"]);
    expect(await cities(`skip=${Number.MAX_SAFE_INTEGER}`)).toEqual([]);
  });

  test("a day gets 0 for counts left out, and is corrected when it is sent again", async () => {
    const { post, days, cities } = await open();
    await post("/create_city", newCity("A"));
    const day = {
      date: "2020-02-29",
      confirmed: 2 ** 31 - 1,
      deaths: 0,
      recovered: 0,
      city_id: (await cities())[0]?.id,
    };
    const sent = { date: day.date, confirmed: day.confirmed };
    expect(await statusAndBody(await post("/create_data?city=A", sent))).toEqual([200, { ...day, ...stamps }]);
    await post("/create_data?city=A", { date: day.date, deaths: 1 });
    expect(await days()).toMatchObject([{ ...day, confirmed: 0, deaths: 1 }]);
    expect(await statusAndBody(await post("/create_data?city=B", sent))).toEqual(notFound);
  });

  test.for(["Pacific/Kiritimati", "Pacific/Pago_Pago"])("days and times do not shift in %s", async (zone, context) => {
    vi.stubEnv("TZ", zone);
    context.onTestFinished(() => void vi.unstubAllEnvs());
    const { post, days } = await open();
    const before = Date.now();
    await post("/create_city", newCity("A"));
    const dates = ["9999-12-31", "2020-01-01", "0001-01-01"];
    for (const date of dates) await post("/create_data?city=A", { date });
    const rows = await days();
    expect(rows.map(({ date }) => date)).toEqual(dates);
    expect(rows[0]?.created_at.getTime()).toSatisfy((at: number) => at >= before && at <= Date.now());
  });

  test("days are listed newest first, and pages neither skip nor repeat one", async () => {
    const { sync, days } = await open();
    await sync();
    const all = await days("limit=1000");
    expect(all).toHaveLength(225);
    expect(all.map(({ date }) => date)).toEqual(
      all
        .map(({ date }) => date)
        .toSorted()
        .reverse(),
    );
    expect([...(await days()), ...(await days("skip=100&limit=3")), ...(await days("skip=103&limit=999"))]).toEqual(
      all,
    );
    expect(await days("city=Dunmere")).toHaveLength(45);
    expect(await days("city=&limit=1000")).toEqual(all);
    expect(await days("city=Nowhere")).toEqual([]);
  });

  test("what a column cannot hold is a 422", async () => {
    const { get, post } = await open();
    await post("/create_city", newCity("A"));
    const cities = [{ province: "a\0b" }, { country: "\ud800" }, { province: " " }, { province: "a".repeat(101) }];
    const days = [{ confirmed: 2 ** 31 }, { deaths: -1 }, { date: "2021-02-29" }, { date: "0000-01-01" }];
    const paths = ["/get_city/%00", "/get_data?city=%00", "/?city=%00", "/get_data?limit=1001", "/get_cities?skip=-1"];
    const responses = await Promise.all([
      ...[...cities, { country_population: 2 ** 63 }].map((bad) => post("/create_city", { ...newCity("B"), ...bad })),
      ...days.map((bad) => post("/create_data?city=A", { date: "2020-01-01", ...bad })),
      post("/create_data?city=%00", { date: "2020-01-01" }),
      ...[...paths, "/get_data?skip=99999999999999999999"].map(get),
    ]);
    expect(responses.map(({ status }) => status)).toEqual(responses.map(() => 422));
  });

  test("a transaction is rolled back when its user fails, and is unseen until then", async () => {
    const { cities } = await open();
    const now = new Date().toISOString();
    const failing = app.resolve({ db: transaction }, async ({ db }) => {
      await db
        .insertInto("city")
        .values({ ...newCity("A"), created_at: now, updated_at: now })
        .execute();
      throw new Error(`Saw ${(await cities()).length}`);
    });
    await expect(failing).rejects.toThrow("Saw 0");
    expect(await cities()).toEqual([]);
  });

  test("a client that is slow to send its body holds no other writer up", async () => {
    const { post } = await open();
    await post("/create_city", newCity("A"));
    const { readable, writable } = new TransformStream();
    const init = {
      method: "POST",
      body: readable,
      duplex: "half",
      headers: { "content-type": "application/json" },
    } as const;
    const slow = app.fetch(new Request("http://localhost/coronavirus/create_city", init));
    const writer = writable.getWriter();
    await writer.write(Buffer.from(" "));
    expect((await post("/create_city", newCity("B"))).status).toBe(200);
    await writer.write(Buffer.from(JSON.stringify(newCity("C"))));
    await writer.close();
    expect((await slow).status).toBe(200);
  });

  test("two processes may migrate at once, and a write waits for the other's transaction", async () => {
    const databaseUrl = await newDatabase();
    const { get, post, cities } = openTracker({ databaseUrl });
    const [other] = await Promise.all([openDatabase(databaseUrl), cities()]);
    const now = new Date().toISOString();
    const trx = await other.writer.startTransaction().execute();
    await trx
      .insertInto("city")
      .values({ ...newCity("A"), created_at: now, updated_at: now })
      .execute();
    const waiting = post("/create_city", newCity("A"));
    await new Promise((resolve) => setTimeout(resolve, 30));
    expect((await get("/get_city/A")).status).toBe(404);
    await trx.commit().execute();
    await other.close();
    expect((await waiting).status).toBe(400);
  });

  test("the page sums each city's latest counts, and keeps names as text", async () => {
    const { get, post } = await open();
    expect(await (await get("/")).text()).toMatch(/made-up sample.*No data yet/s);
    const script = '"><script>alert(1)</script>';
    for (const [city, date] of [
      [script, "2020-01-01"],
      ["'; drop table city; --", "2020-01-03"],
    ] as const) {
      await post("/create_city", newCity(city));
      await post(`/create_data?city=${encodeURIComponent(city)}`, { date, confirmed: 2_000_000_000 });
    }
    expect(await (await get("/")).text()).toMatch(/4,000,000,000.*&#39;; drop table city.*1–2 of 2/s);
    const filtered = await (await get(`/?city=${encodeURIComponent(script)}`)).text();
    expect(filtered).toMatch(/<h1>&quot;&gt;&lt;script&gt;.*1–1 of 1/s);
    expect(filtered).not.toContain("<script>");
    expect(await (await get("/?city=Nowhere")).text()).toContain("City not found");
    expect(await (await get("/?skip=50")).text()).toContain("past the last of 2 rows");
  });
}

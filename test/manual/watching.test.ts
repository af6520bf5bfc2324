import * as Sentry from "@sentry/node";
import { dependency } from "typewell";
import { testClient } from "typewell/testing";
import { expect, test } from "vitest";
import * as health from "../../examples/manual/watching/health.js";
import * as prometheus from "../../examples/manual/watching/prometheus.js";
import * as sentry from "../../examples/manual/watching/sentry.js";

test("Sentry is sent a background task's error once, with its route", async () => {
  const events = [];
  Sentry.init({
    dsn: "http://key@127.0.0.1:1/1",
    defaultIntegrations: false,
    sendClientReports: false,
    transport: () => ({
      send: async ([, items]) => events.push(...items.map(([, payload]) => payload)) && {},
      flush: async () => true,
    }),
  });
  const client = testClient(sentry.app);
  expect((await client.post("/orders/7")).status).toBe(200);
  await client.close();
  expect(events).toMatchObject([
    {
      exception: { values: [{ type: "Error", value: "The mail server is down" }] },
      tags: { source: "background", route: "/orders/{id}" },
    },
  ]);
});

test("Prometheus gets one series a route", async () => {
  const client = testClient(prometheus.app);
  for (const path of ["/items/1", "/items/2", "/metrics"]) await client.get(path);
  const counts = (await (await client.get("/metrics")).text()).match(/^http_server_request_duration\w*_count.*/gm);
  expect(counts).toEqual([expect.stringMatching(/http_route="\/items\/\{id\}".* 2$/)]);
});

test("without its database an app is alive but not ready", async () => {
  health.app.override(
    health.database,
    dependency(() => ({ query: () => Promise.reject(new Error("Connection refused")) })),
  );
  const client = testClient(health.app);
  expect([(await client.get("/health")).status, (await client.get("/ready")).status]).toEqual([200, 503]);
});

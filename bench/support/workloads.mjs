import { deepStrictEqual, equal, ok } from "node:assert/strict";
import { API_KEY, ORIGIN, orderText, products, totalOf } from "./data.mjs";

const withoutCost = ({ cost: _, ...product }) => product;

/** What Chrome sends with a page's `fetch`, beside Host. Reading them is a good part of a small request's cost. */
export const BROWSER_HEADERS = {
  connection: "keep-alive",
  "sec-ch-ua-platform": '"Linux"',
  "user-agent": "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36",
  "sec-ch-ua": '"Chromium";v="140", "Not=A?Brand";v="24"',
  "sec-ch-ua-mobile": "?0",
  accept: "*/*",
  "sec-fetch-site": "same-site",
  "sec-fetch-mode": "cors",
  "sec-fetch-dest": "empty",
  referer: `${ORIGIN}/`,
  "accept-encoding": "gzip, deflate, br, zstd",
  "accept-language": "en-US,en;q=0.9",
  cookie: `theme=dark; visitor=1.2.1784512093.1766570283; session=${"5f3a9c1e".repeat(8)}`,
};

function expectedOrder() {
  const order = JSON.parse(orderText);
  delete order.customer.card;
  return { ...order, placedAt: Date.parse(order.placedAt), total: totalOf(order) };
}

/** Each has its request, a check of the response, and requests that a server must refuse if it does the work. The
 * slower ones take more seconds of `warmUp` to get through the JIT. */
export const workloads = {
  hello: { path: "/", headers: BROWSER_HEADERS, check: (body) => deepStrictEqual(body, { message: "Hello" }) },
  params: {
    path: "/items/42?q=running+shoes&limit=10&short=true",
    headers: BROWSER_HEADERS,
    check: (body) => deepStrictEqual(body, { id: 42, q: "running shoes", limit: 10, short: true }),
    refused: [{ path: "/items/x?q=a" }, { path: "/items/1?q=a&limit=1000" }],
  },
  order: {
    method: "POST",
    path: "/orders",
    warmUp: 6,
    headers: { ...BROWSER_HEADERS, "content-type": "application/json" },
    body: orderText,
    check: (body) => deepStrictEqual({ ...body, placedAt: Date.parse(body.placedAt) }, expectedOrder()),
    refused: [
      ["3f2b8c1e", "x"],
      ["T09:26", "T99:26"],
      ["paid", "lost"],
      ["@", ""],
      ["SKU-1333", "1333"],
      ['"quantity":4', '"quantity":0'],
    ].map(([good, bad]) => ({ body: orderText.replace(good, bad) })),
  },
  list: {
    path: "/products",
    headers: BROWSER_HEADERS,
    warmUp: 6,
    check: (body) => deepStrictEqual(body, products.map(withoutCost)),
  },
  // It has a server of its own, since CORS and the middleware apply to a whole app.
  app: {
    path: "/stock/7",
    isLayered: true,
    headers: { ...BROWSER_HEADERS, origin: ORIGIN, "x-api-key": API_KEY },
    check(body, headers) {
      deepStrictEqual(body, withoutCost({ ...products[7], id: 7 }));
      equal(headers.get("access-control-allow-origin"), ORIGIN);
      ok(Number(headers.get("x-response-time")) >= 0 && headers.has("x-response-time"));
    },
    refused: [{ headers: { "x-api-key": "wrong" } }, { path: "/stock/x" }],
  },
};

export async function verify(url, workload) {
  const send = ({ method, path, headers, body }) => fetch(url + path, { method, headers, body });
  const response = await send(workload);
  equal(response.status, 200, `${workload.path} gave ${response.status}`);
  workload.check(await response.json(), response.headers);
  for (const change of workload.refused ?? []) {
    const { status, body } = await send({ ...workload, ...change });
    await body?.cancel();
    ok(status >= 400 && status < 500, `${JSON.stringify(change).slice(0, 200)} gave ${status}`);
  }
}

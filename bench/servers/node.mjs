// What is left with no framework: it converts and filters by hand, and validates nothing.
import { createServer } from "node:http";
import { ORIGIN, pool, products, totalOf } from "../support/data.mjs";

const publicOf = ({ id, name, price, inStock, tags }) => ({ id, name, price, inStock, tags });

function send(response, value, ...headers) {
  const json = JSON.stringify(value);
  response
    .writeHead(200, ["content-type", "application/json", "content-length", `${Buffer.byteLength(json)}`, ...headers])
    .end(json);
}

function handleOrder(request, response) {
  const chunks = [];
  request.on("data", (chunk) => chunks.push(chunk));
  request.on("end", () => {
    const order = JSON.parse(Buffer.concat(chunks));
    const { name, email, address } = order.customer;
    send(response, { ...order, customer: { name, email, address }, total: totalOf(order) });
  });
}

async function handleStock({ url }, response) {
  const started = performance.now();
  const connection = await pool.connect();
  const product = publicOf(connection.find(Number(url.slice(7))));
  connection.release();
  send(
    response,
    product,
    "access-control-allow-origin",
    ORIGIN,
    "x-response-time",
    (performance.now() - started).toFixed(3),
  );
}

createServer((request, response) => {
  const { url } = request;
  if (url === "/") return send(response, { message: "Hello" });
  if (url === "/products") return send(response, products.map(publicOf));
  if (url === "/orders") return handleOrder(request, response);
  if (url.startsWith("/stock/")) return handleStock(request, response);
  const mark = url.indexOf("?");
  const query = new URLSearchParams(url.slice(mark));
  send(response, {
    id: Number(url.slice(7, mark)),
    q: query.get("q"),
    limit: Number(query.get("limit")),
    short: query.get("short") === "true",
  });
}).listen(Number(process.env.PORT), "127.0.0.1");

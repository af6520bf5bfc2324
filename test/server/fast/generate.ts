// Makes the input of one connection from a seed: a few requests, some of them damaged, cut at random places.

/** Whole numbers below a bound, the same ones for the same seed. */
export function randomFrom(seed) {
  let state = seed;
  const below = (bound) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) % bound;
  };
  const textOf = (length, first, count) => String.fromCharCode(...Array.from({ length }, () => first + below(count)));
  return { below, textOf, pick: (list) => list[below(list.length)], oneIn: (count) => below(count) === 0 };
}

/** Small, so that heads on both sides of the limit are common. */
export const HEADER_SIZE = 600;

const METHODS = ["GET", "GET", "POST", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];
const ODD_METHODS = ["get", "TRACE", "CONNECT", "PRI", "PURGE", "GE", "GETT", " GET", "\r\nGET", "\nGET", ""];
const PATHS = ["/read", "/read", "/read", "/skip", "/later", "/stream", "/bytes", "/empty", "/unknown"];
const ODD_TARGETS = ["*", "http://other.test/read", "//read", "read", "/a b", "/é", "/\t", "", "/%", "/read#a?b"];
const ODD_VERSIONS = [
  "HTTP/1.0",
  "HTTP/1.2",
  "HTTP/2.0",
  "HTTP/0.9",
  "http/1.1",
  "HTTP/1.1 ",
  "HTTP/1.10",
  "ICE/1.0",
  "",
];
const HEADERS = [
  "Accept: */*",
  "Cookie: a=1; b=2",
  "Connection: keep-alive",
  "connection:Keep-Alive",
  "X-Empty:",
  "X-Blank:   ",
  "X-Padded:   a  b  ",
  "X-Latin: \xa0caf\xe9\xff\xa0",
  "x^y: 1",
  "x~y: 2",
  "Content-Lengths: 3",
  "Content_Length: 3",
  "Keep-Alive: timeout=5",
  "TE: trailers",
];
const ODD_HEADERS = [
  ...["close", "Close", "close ", "closed", "keep-alive, close", "upgrade", ""].map((value) => `Connection: ${value}`),
  ...["0", "3", "03", "+3", "-1", "3 ", "  3", "3, 3", "0x3", "3.0", "1e1", "", "65537", "9".repeat(25)].map(
    (value) => `Content-Length: ${value}`,
  ),
  ...["chunked", "identity", "gzip, chunked", "xchunked", ""].map((value) => `Transfer-Encoding: ${value}`),
  "Proxy-Connection: close",
  "Proxy-Connection: keep-alive",
  "Upgrade: h2c",
  "Connection: upgrade\r\nUpgrade: h2c",
  "Expect: 100-continue",
  "Expect: more",
  "Host: other",
  "Content-Length : 3",
  "Transfer-Encoding : chunked",
  "X-Tab:\ta\tb\t",
  "X-Folded: a\r\n b",
  "X-Bare: a\nContent-Length: 3",
  "X-Bare: a\rContent-Length: 3",
  "X-Null: a\0b",
  ": nameless",
  "No colon",
];
const SPLINTERS = ["\r", "\n", "\r\n", "\r\n\r\n", " ", "\t", ":", ",", "\0", "\x7f", "\x0b", "\x85", "0", "-"];

function requestOf({ below, pick, oneIn, textOf }, isOdd) {
  const odd = (count) => isOdd && oneIn(count);
  const query = oneIn(3) ? `?${textOf(below(12), 0x21, 94)}` : "";
  const target = odd(12) ? pick(ODD_TARGETS) : (odd(20) ? "/close" : pick(PATHS)) + query;
  const line = `${pick(odd(12) ? ODD_METHODS : METHODS)} ${target} ${odd(12) ? pick(ODD_VERSIONS) : "HTTP/1.1"}`;
  const headers = odd(20) ? [] : [odd(20) ? pick(["Host: a, b", "Host:"]) : pick(["Host: test", "hOST:test:80"])];
  const add = (header) => headers.splice(below(headers.length + 1), 0, header);
  for (let count = below(4); count > 0; count--) add(pick(HEADERS));
  if (oneIn(4)) add(`X-Text: ${textOf(below(20), 0x20, 95)}`);
  if (odd(2)) add(pick(ODD_HEADERS));
  if (odd(12)) add(`X-Long: ${"x".repeat(HEADER_SIZE - 120 + below(140))}`);
  let body = "";
  if (oneIn(2)) {
    body = oneIn(4) ? "GET /smuggled HTTP/1.1\r\nHost: test\r\n\r\n" : textOf(below(30), 0, 256);
    const isChunked = oneIn(8);
    add(isChunked ? "Transfer-Encoding: chunked" : `${pick(["Content-Length: ", "content-length:"])}${body.length}`);
    if (isChunked) body = `${body && `${body.length.toString(16)}\r\n${body}\r\n`}0\r\n\r\n`;
  }
  return `${[line, ...headers].join("\r\n")}\r\n\r\n${body}`;
}

function mutated(text, { below, pick, oneIn, textOf }) {
  const at = below(text.length + 1);
  const inserted = oneIn(4) ? "" : oneIn(2) ? pick(SPLINTERS) : textOf(1, 0, 256);
  return text.slice(0, at) + inserted + (oneIn(10) ? "" : text.slice(at + below(3)));
}

export function cut(text, { below, oneIn }) {
  const count = oneIn(30) ? 40 : below(5);
  const cuts = [0, ...Array.from({ length: count }, () => below(text.length + 1)), text.length].sort((a, b) => a - b);
  return cuts.slice(1).flatMap((end, at) => text.slice(cuts[at], end) || []);
}

/** Requests that are all valid. Some are not canonical, since they repeat a header or have chunks. */
export const validRequests = (random, count) => Array.from({ length: count }, () => requestOf(random, false));

/** The packets of one connection, as Latin-1. */
export function packetsFor(seed) {
  const random = randomFrom(seed);
  const requests = Array.from({ length: 1 + random.below(3) }, () => requestOf(random, random.oneIn(3)));
  let text = requests.join("");
  while (random.oneIn(3)) text = mutated(text, random);
  return cut(text, random);
}

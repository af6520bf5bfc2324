// Anyone can know a public key, so one that is used as an HMAC secret lets anyone sign tokens (RFC 8725, 2.1). Keys are
// therefore recognised in each format that they are commonly stored in.
import { createPrivateKey, createPublicKey, type JsonWebKey, type KeyObject, X509Certificate } from "node:crypto";

/** The result of the first reader that does not throw. */
function firstOf(readers: (() => KeyObject)[]): KeyObject | undefined {
  for (const read of readers) {
    try {
      return read();
    } catch {
      // The key is in another format.
    }
  }
  return undefined;
}

/** Drops what an environment variable or a JSON file adds to base64: quotes, spaces and escaped line breaks. */
const compact = (text: string) => text.replace(/\\+[nr]|[\s"'\\]/g, "");

function fromPem(text: string): KeyObject | undefined {
  // A proxy passes a certificate on percent-encoded.
  const decoded = text.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  const key = [...decoded.matchAll(/-----BEGIN ([A-Z\d ]+)-----([^-]+)-----END/g)]
    .map(([, label, body = ""]) => `-----BEGIN ${label}-----\n${compact(body)}\n-----END ${label}-----\n`)
    .join("");
  return firstOf([() => createPrivateKey(key), () => createPublicKey(key)]);
}

// Private formats come first, since createPublicKey accepts a private key too.
const fromDer = (key: Buffer) =>
  firstOf([
    ...(["pkcs8", "pkcs1", "sec1"] as const).map((type) => () => createPrivateKey({ key, format: "der", type })),
    ...(["spki", "pkcs1"] as const).map((type) => () => createPublicKey({ key, format: "der", type })),
    () => new X509Certificate(key).publicKey,
  ]);

const fromJwk = (key: JsonWebKey) => (key.d ? createPrivateKey : createPublicKey)({ key, format: "jwk" });

/** A JWK, or a JWKS that has one key. */
function fromJson(text: string): KeyObject {
  const parsed = JSON.parse(text);
  return fromJwk(parsed.keys?.length === 1 ? parsed.keys[0] : parsed);
}

/** The SSH wire format (RFC 4253, 6.6): the key's type and its numbers, each after a 32-bit length. */
function fromSsh(blob: Buffer): KeyObject {
  let at = 0;
  const field = () => {
    const start = at + 4;
    at = start + blob.readUInt32BE(at);
    return blob.subarray(start, at);
  };
  const encode = (bytes: Buffer) => bytes.toString("base64url");
  const type = field().toString();
  if (type === "ssh-rsa") return fromJwk({ kty: "RSA", e: encode(field()), n: encode(field()) });
  if (type === "ssh-ed25519") return fromJwk({ kty: "OKP", crv: "Ed25519", x: encode(field()) });
  const crv = field().toString().replace("nistp", "P-");
  const point = field().subarray(1);
  const half = point.length / 2;
  return fromJwk({ kty: "EC", crv, x: encode(point.subarray(0, half)), y: encode(point.subarray(half)) });
}

const SSH_TYPE = /^(sk-)?(ssh-(rsa|dss|ed25519)|ecdsa-sha2-nistp)/;
const SSH_LINE = /(?:ssh|ecdsa)-[\w@.-]+\s+(AAAA[\w+/]+)/;
/** Marks of a key that cannot be read: the object identifiers of RSA and EC in DER, and two formats that are rare. */
const OTHER_KEY = /\x2a\x86\x48(\x86\xf7|\xce\x3d)|<RSAKeyValue>|BEGIN SSH2 PUBLIC KEY/;
const DER_SEQUENCE = 0x30;

/**
 * The public or private key in some bytes, under any layers of base64 or hex. It is `"unreadable"` if they look like a
 * key that is damaged or unsupported, and `undefined` if they do not look like a key.
 */
export function parseAsymmetricKey(bytes: Buffer): KeyObject | "unreadable" | undefined {
  // Windows PowerShell writes files as UTF-16.
  const text = bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf16le" : "latin1").replace(/^\ufeff/, "");
  if (/-----BEGIN( |%20)/.test(text)) return fromPem(text) ?? "unreadable";
  if (/["']kty\\?["']/.test(text)) return firstOf([() => fromJson(text)]) ?? "unreadable";
  if (bytes[0] === 0 && SSH_TYPE.test(text.slice(4))) return firstOf([() => fromSsh(bytes)]) ?? "unreadable";
  const der = bytes[0] === DER_SEQUENCE ? fromDer(bytes) : undefined;
  if (der) return der;
  if (OTHER_KEY.test(text)) return "unreadable";
  const encoded = SSH_LINE.exec(text)?.[1] ?? compact(text);
  if (/^([\da-f]{2}:?)+$/i.test(encoded)) return parseAsymmetricKey(Buffer.from(encoded.replaceAll(":", ""), "hex"));
  return /^[\w+/-]+=*$/.test(encoded) ? parseAsymmetricKey(Buffer.from(encoded, "base64")) : undefined;
}

import { createHmac, timingSafeEqual } from "node:crypto";
import { dependency, HttpError, header, model, settings, t } from "typewell";

const TOLERANCE_SECONDS = 5 * 60;

class Settings extends model({ webhookSecret: t.secret({ pattern: /^whsec_[A-Za-z0-9+/]{32,}={0,2}$/ }) }) {}

const key = dependency(() => Buffer.from(settings(Settings).webhookSecret.reveal().slice("whsec_".length), "base64"), {
  scope: "app",
});

/** Gives the webhook's id, once its signature and its timestamp have been checked. */
export const verifiedId = dependency(
  {
    key,
    webhookId: header(t.string({ pattern: /^[^.]+$/ })),
    webhookTimestamp: header(t.int()),
    webhookSignature: header(t.string()),
  },
  async ({ key, webhookId, webhookTimestamp, webhookSignature }, ctx) => {
    const hmac = createHmac("sha256", key).update(`${webhookId}.${webhookTimestamp}.`);
    const expected = Buffer.from(`v1,${hmac.update(await ctx.request.bytes()).digest("base64")}`);

    // While the sender rotates its secret, it sends one signature for each.
    const signatures = webhookSignature.split(" ").map((signature) => Buffer.from(signature));
    if (!signatures.some((given) => given.length === expected.length && timingSafeEqual(given, expected)))
      throw new HttpError(403, "The signature does not match");

    if (Math.abs(Date.now() / 1000 - webhookTimestamp) > TOLERANCE_SECONDS)
      throw new HttpError(403, "The timestamp is too far from the current time");

    return webhookId;
  },
  { throws: [403] },
);

import { HttpError } from "../http/errors.js";

/**
 * Redis cannot be reached. Uncaught in a route it is a 503, which does not show the message.
 *
 * @example
 * await added.publish(item).catch((error) => {
 *   if (!(error instanceof ChannelUnavailableError)) throw error;
 *   app.log.warn("The item was not announced");
 * });
 */
export class ChannelUnavailableError extends HttpError {
  override name = "ChannelUnavailableError";

  constructor(message: string) {
    super(503, "The channel is unavailable");
    this.message = message;
  }
}

/**
 * A subscriber has fallen too far behind. Its subscription has ended, and its unread messages are dropped.
 *
 * @example
 * app.websocket("/live", { send: Item }, async (_, socket, ctx) => {
 *   try {
 *     for await (const item of added.subscribe({ signal: ctx.signal })) await socket.send(item);
 *   } catch (error) {
 *     if (!(error instanceof SlowSubscriberError)) throw error;
 *     socket.close(1013, "Too slow");
 *   }
 * });
 */
export class SlowSubscriberError extends Error {
  override name = "SlowSubscriberError";
}

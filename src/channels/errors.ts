import { HttpError } from "../http/errors.js";

/** Redis cannot be reached. Uncaught in a route it is a 503, which does not show the message. */
export class ChannelUnavailableError extends HttpError {
  override name = "ChannelUnavailableError";

  constructor(message: string) {
    super(503, "The channel is unavailable");
    this.message = message;
  }
}

/** A subscriber has fallen too far behind. Its subscription has ended, and its unread messages are dropped. */
export class SlowSubscriberError extends Error {
  override name = "SlowSubscriberError";
}

import { randomUUID } from "node:crypto";

/** The first line of a message. It is all that a process parses of a topic that nobody there subscribes to. */
type Header = [topic: string | null, sender: string, sequence: number];

interface Subscriber {
  push(body: string): void;
}

// Made on first use, since Cloudflare Workers have no random values at start-up.
let processId: string | undefined;
/** How many messages this process has published, on any channel. */
let published = 0;

export function frame(topic: string | null, body: string): string {
  processId ??= randomUUID();
  const header: Header = [topic, processId, ++published];
  return `${JSON.stringify(header)}\n${body}`;
}

/** A channel's subscribers in this process, by topic. */
export class Topics {
  /** Each subscriber, with the value of `published` at which it subscribed. */
  private readonly subscribers = new Map<string | null, Map<Subscriber, number>>();

  add(topic: string | null, subscriber: Subscriber): void {
    this.subscribers.set(topic, (this.subscribers.get(topic) ?? new Map()).set(subscriber, published));
  }

  delete(topic: string | null, subscriber: Subscriber): void {
    const ofTopic = this.subscribers.get(topic);
    ofTopic?.delete(subscriber);
    if (ofTopic?.size === 0) this.subscribers.delete(topic);
  }

  /** Throws for text that `frame` did not make. */
  deliver(text: string): void {
    const end = text.indexOf("\n");
    const [topic, sender, sequence]: Header = JSON.parse(text.slice(0, Math.max(end, 0)));
    const body = text.slice(end + 1);
    for (const [subscriber, since] of this.subscribers.get(topic) ?? []) {
      // What this process published before the call of `subscribe` may come back from Redis after it.
      if (sender !== processId || sequence > since) subscriber.push(body);
    }
  }
}

import type { Redis } from "ioredis";
import { type Client, isCluster } from "./client-factory.js";

/** The seconds for which Redis may send nothing while a reply is due. */
export const REPLY_TIMEOUT = 3;

const TICKS_PER_SECOND = 4;

/** Whether a connection is being made, or has sent a command that has no reply yet. */
export const awaitsReply = ({ status, commandQueue }: Redis): boolean =>
  status === "connecting" || status === "connect" || (status === "ready" && commandQueue.length > 0);

/**
 * Calls `check` several times a second for each of a client's connections (a Cluster has one a node), with the seconds
 * for which it has received nothing while it was waiting, or while it was idle. Returns the function that stops it.
 *
 * A timer for each command would take a healthy Redis for down: it also runs while this process is too busy to read
 * the reply, and while the command waits behind thousands of others. So any byte counts as a sign of life, and time is
 * counted in ticks, of which a blocked event loop gets only one.
 */
export function watchSilence(client: Client, check: (node: Redis, seconds: number) => void): () => void {
  const silences = new WeakMap<Redis, { state: string; ticks: number }>();
  const timer = setInterval(() => {
    for (const node of isCluster(client) ? client.nodes() : [client]) {
      const state = `${node.status} ${awaitsReply(node)} ${node.stream?.localPort} ${node.stream?.bytesRead}`;
      const last = silences.get(node);
      const ticks = last?.state === state ? last.ticks + 1 : 0;
      silences.set(node, { state, ticks });
      check(node, ticks / TICKS_PER_SECOND);
    }
  }, 1000 / TICKS_PER_SECOND).unref();
  return () => clearInterval(timer);
}

export const silenceError = (seconds: number): Error => new Error(`no answer in ${seconds} seconds`);

import type { ChildProcess } from "node:child_process";

interface ClusterMessage {
  readonly act?: string;
  readonly seq?: number;
  readonly ack?: number;
}

type Send = (message: ClusterMessage, handle?: { close(): void }, ...rest: unknown[]) => boolean;

/**
 * `node:cluster` holds each connection until its worker says that it has it. If the worker dies first, Node holds it
 * for ever, and the client hangs. This closes it. It only listens to Node's own messages, so if those change, it does
 * nothing.
 */
export function closeUnclaimedConnections(child: ChildProcess): void {
  const unclaimed = new Map<number | undefined, { close(): void }>();
  const channel = child as unknown as { send?: Send };
  const send = channel.send?.bind(child);
  if (!send) return;
  channel.send = (message, handle, ...rest) => {
    if (message.act === "newconn" && handle) unclaimed.set(message.seq, handle);
    return send(message, handle, ...rest);
  };
  child.on("internalMessage", ({ ack }: ClusterMessage) => unclaimed.delete(ack));
  let isDisconnected = false;
  child.once("disconnect", () => {
    isDisconnected = true;
  });
  child.once("close", () => {
    for (const handle of unclaimed.values()) handle.close();
    // Node waits with this for the same word, and until then keeps the port open for the dead worker.
    if (!isDisconnected) child.emit("disconnect");
  });
}

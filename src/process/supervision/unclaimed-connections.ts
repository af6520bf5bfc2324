import type { ChildProcess } from "node:child_process";

interface ClusterMessage {
  readonly act?: string;
  readonly seq?: number;
  readonly ack?: number;
  readonly accepted?: boolean;
}

interface Handle {
  close(): void;
}

type Send = (message: ClusterMessage, handle?: Handle, ...rest: unknown[]) => boolean;

/** Connections that a closing worker has sent back, and that no other worker has been given since. */
const returned = new Set<Handle>();
let liveWorkers = 0;

/**
 * `node:cluster` holds each connection until a worker says that it has it. If that worker dies first, or was the last
 * and sends it back, Node holds it for ever and the client hangs. This closes it. It only listens to Node's own
 * messages, so if those change, it does nothing.
 */
export function closeUnclaimedConnections(child: ChildProcess): void {
  const offered = new Map<number | undefined, Handle>();
  const channel = child as unknown as { send?: Send };
  const send = channel.send?.bind(child);
  if (!send) return;
  channel.send = (message, handle, ...rest) => {
    if (message.act === "newconn" && handle) {
      returned.delete(handle);
      offered.set(message.seq, handle);
    }
    return send(message, handle, ...rest);
  };
  // Node's own listener may offer it to the next worker at once.
  child.prependListener("internalMessage", ({ ack, accepted }: ClusterMessage) => {
    const handle = offered.get(ack);
    if (handle && offered.delete(ack) && !accepted) returned.add(handle);
  });
  let isDisconnected = false;
  child.once("disconnect", () => {
    isDisconnected = true;
  });
  liveWorkers++;
  child.once("close", () => {
    for (const handle of offered.values()) handle.close();
    // Node puts this off while a connection is unacknowledged, and until then keeps the port open for the dead worker.
    if (!isDisconnected) child.emit("disconnect");
    if (--liveWorkers > 0) return;
    for (const handle of returned) handle.close();
    returned.clear();
  });
}

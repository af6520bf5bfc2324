import { setTimeout as sleep } from "node:timers/promises";
import { FastIncoming } from "../../../src/server/fast/incoming.js";
import { newApp } from "../../support/transports.js";
import { dial, head } from "../support.js";

/** An app whose `/` says which transport has read the request. */
export function namingApp(options = {}) {
  const app = newApp(options);
  app.route(["GET", "POST"], "/", async (_, { incoming, request }) => {
    await request.bytes();
    return incoming instanceof FastIncoming ? "<fast>" : "<node>";
  });
  return app;
}

export const LAST = head("GET /", "Connection: close");

/** Sends packets, and gives each `<word>` of the responses once the connection has closed. */
export async function transportsOf(server, ...packets) {
  const { socket, ended } = await dial(server, "", { noDelay: true });
  for (const packet of packets) await sleep(5, socket.write(packet, "latin1"));
  return (await ended).match(/(?<=<)\w+(?=>)/g);
}

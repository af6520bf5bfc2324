import type { Runtime } from "../../app/runtime.js";
import type { Client, ClientFactory } from "../../redis/client-factory.js";
import { PersistentConnection } from "../../redis/persistent-connection.js";
import { tolerateRejectedInfo } from "./bullmq.js";

/**
 * At `maxmemory`, Redis rejects a script whose first write may need memory, and lets any other run to its end. Taking a
 * job and renewing a lease are of the first kind, so no worker could empty a full Redis. Deleting a key that does not
 * exist makes them of the second.
 */
const ALLOW_WHEN_FULL = 'if KEYS[1] then redis.call("DEL", KEYS[1] .. ":none") end\n';

/** A persistent connection, adapted to what BullMQ's worker does with its client. */
export function openWorkerConnection(clients: ClientFactory, runtime: Runtime): PersistentConnection {
  const connection = new PersistentConnection(clients, runtime, "The worker");
  const { client } = connection;

  const defineCommand = client.defineCommand.bind(client);
  client.defineCommand = (name, script) => defineCommand(name, { ...script, lua: ALLOW_WHEN_FULL + script.lua });

  // BullMQ waits for jobs on a duplicate that it makes itself.
  const duplicate = client.duplicate.bind(client) as (...args: unknown[]) => Client;
  Object.assign(client, {
    duplicate(...args: unknown[]) {
      const blocking = duplicate(...args);
      tolerateRejectedInfo(blocking);
      connection.adopt(blocking);
      return blocking;
    },
  });
  return connection;
}

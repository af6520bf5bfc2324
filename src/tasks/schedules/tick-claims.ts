// With `--workers` and no Redis, each process has a timer for each schedule. The supervisor gives a tick to the first
// process that asks for it, so a schedule needs no leader and survives the replacement of any worker.
import type { Worker } from "node:cluster";

interface Claim {
  readonly typewellTick: number;
  readonly schedule: string;
  /** Set in the supervisor's response. */
  readonly isGranted?: boolean;
}

const isClaim = (message: unknown): message is Claim => typeof Object(message).typewellTick === "number";

/** The callbacks of the claims that await a response. The supervisor responds in order. */
const pending: ((isGranted: boolean) => void)[] = [];

function onResponse(message: unknown): void {
  if (!isClaim(message)) return;
  pending.shift()?.(message.isGranted === true);
  if (pending.length === 0) process.off("message", onResponse);
}

/** In a worker process: resolves to whether this process is to run the tick. */
export function claimTick(schedule: string, time: number): Promise<boolean> {
  return new Promise((resolve) => {
    if (pending.push(resolve) === 1) process.on("message", onResponse);
    const claim: Claim = { typewellTick: time, schedule };
    process.send?.(claim, undefined, undefined, (error) => error && resolve(false));
  });
}

const latestGrants = new Map<string, { time: number; workerId: number }>();

/** In the supervisor: the listener for its workers' messages. */
export function grantTick(worker: Worker, claim: unknown): void {
  if (!isClaim(claim)) return;
  const { schedule, typewellTick: time } = claim;
  const latest = latestGrants.get(schedule);
  // One process claims a tick twice where two mounted apps have the same names for a queue and a task.
  const isGranted = !latest || time > latest.time || (time === latest.time && worker.id === latest.workerId);
  if (isGranted) latestGrants.set(schedule, { time, workerId: worker.id });
  worker.send({ ...claim, isGranted });
}

import type { NextTick } from "./cron.js";

/** Timers do not follow the wall clock when it is set or the machine sleeps, so it is read again this often. */
const MAX_WAIT_MS = 60_000;

/** Calls `onTick` with the time of each tick. Of the ticks that pass while the process is blocked, only the first fires. */
export class ScheduleTimer {
  private timer: NodeJS.Timeout | undefined;
  private keepsAlive = false;

  constructor(
    private readonly nextTick: NextTick,
    private readonly onTick: (time: number) => void,
  ) {
    this.waitFor(nextTick(Date.now()));
  }

  /** Keeps the process alive from now on. */
  ref(): void {
    this.keepsAlive = true;
    this.timer?.ref();
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private waitFor(due: number | undefined): void {
    if (due === undefined) return;
    const wake = () => {
      const now = Date.now();
      if (now < due) return this.waitFor(due);
      this.waitFor(this.nextTick(now));
      this.onTick(due);
    };
    this.timer = setTimeout(wake, Math.max(Math.min(due - Date.now(), MAX_WAIT_MS), 0));
    if (!this.keepsAlive) this.timer.unref();
  }
}

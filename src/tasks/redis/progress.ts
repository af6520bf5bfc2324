/** A job's progress as it is stored. */
export interface Progress {
  readonly attempt: number;
  readonly fraction: number;
  readonly note: string | null;
  /** Why the last worker could not run it. The key is stored in Redis, so it cannot be renamed. */
  readonly refusal?: string;
}

/** Writes a job's progress one command at a time, so that a task may report from a tight loop. */
export class ProgressWriter {
  private next: Progress | undefined;
  private writing: Promise<void> | undefined;

  constructor(private readonly store: (progress: Progress) => Promise<void>) {}

  write(progress: Progress): void {
    this.next = progress;
    this.writing ??= this.drain();
  }

  /** Resolves once the latest progress is in Redis, or has failed to get there. */
  async flush(): Promise<void> {
    await this.writing;
  }

  private async drain(): Promise<void> {
    for (let progress = this.next; progress; progress = this.next) {
      this.next = undefined;
      // Lost progress is no reason to fail a task, and the worker logs the outage.
      await this.store(progress).catch(() => {});
    }
    this.writing = undefined;
  }
}

/** A key's requests in its current window, this one included. */
export interface Count {
  readonly requests: number;
  readonly msLeft: number;
}

interface Window {
  requests: number;
  readonly endsAt: number;
}

const GENERATION_SIZE = 50_000;

/** A map that forgets the keys that were used least recently, half at a time. */
class RecentKeys {
  private young = new Map<string, Window>();
  private old = new Map<string, Window>();
  private youngSince = 0;

  constructor(private readonly windowMs: number) {}

  get(key: string): Window | undefined {
    return this.young.get(key) ?? this.old.get(key);
  }

  set(key: string, window: Window, now: number): void {
    // After a window's length, all that is in the old generation has expired.
    if (this.young.size >= GENERATION_SIZE || now - this.youngSince >= this.windowMs) {
      this.old = this.young;
      this.young = new Map();
      this.youngSince = now;
    }
    this.young.set(key, window);
  }
}

/**
 * Fixed windows in bounded memory. The memory store of rate-limiter-flexible keeps every key with a timer of its own,
 * and that timer overflows at 25 days, after which it limits nothing.
 */
export class MemoryCounter {
  private readonly counting: RecentKeys;
  /** Kept apart, so that a flood of new keys does not free one that is over its limit. */
  private readonly blocked: RecentKeys;

  constructor(
    private readonly limit: number,
    private readonly windowMs: number,
  ) {
    this.counting = new RecentKeys(windowMs);
    this.blocked = new RecentKeys(windowMs);
  }

  count(key: string): Count {
    const now = Date.now();
    const isOpen = (window: Window | undefined) => window !== undefined && window.endsAt > now;
    const window = [this.counting.get(key), this.blocked.get(key)].find(isOpen) ?? {
      requests: 0,
      endsAt: now + this.windowMs,
    };
    window.requests++;
    (window.requests > this.limit ? this.blocked : this.counting).set(key, window, now);
    return { requests: window.requests, msLeft: window.endsAt - now };
  }
}

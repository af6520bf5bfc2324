/** A target that is being loaded. */
export interface PendingLoad {
  /** Whether the present call of `serve` comes from the target's code. */
  isCaller(): boolean;
  /** Makes the load fail. */
  fail(): void;
}

/** It has a file to itself so that `serve` can look at once, before the server's modules are loaded. */
export const pendingLoads = new Set<PendingLoad>();

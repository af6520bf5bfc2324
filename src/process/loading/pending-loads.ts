/** A target that is being loaded. */
export interface PendingLoad {
  /** Whether the present call of `serve` comes from the target's code. */
  isCaller(): boolean;
  /** Makes the load fail. */
  fail(): void;
}

/** In a file of its own, so that `serve` can read it synchronously, before the server's modules are loaded. */
export const pendingLoads = new Set<PendingLoad>();

const waiting = new Set<() => void>();

function wakeAll(): void {
  for (const wake of waiting) wake();
}

/** Calls `fail` if nothing is left that could settle `work`. Node would exit with status 13, and say nothing. */
export async function failIfUnsettled<T>(work: Promise<T>, fail: () => Promise<never>): Promise<T> {
  let wake = () => {};
  const stalled = new Promise<void>((resolve) => {
    wake = resolve;
  });
  if (waiting.add(wake).size === 1) process.on("beforeExit", wakeAll);
  try {
    return await Promise.race([work, stalled.then(fail)]);
  } finally {
    if (waiting.delete(wake) && waiting.size === 0) process.off("beforeExit", wakeAll);
  }
}

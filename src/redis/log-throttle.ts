/** How long the same reason is not logged again, in milliseconds. */
const LOG_INTERVAL = 60_000;

/** Returns a function that says whether a reason is due to be logged: once a minute for each. */
export function logThrottle(): (reason: string) => boolean {
  const recent = new Set<string>();
  return (reason) => {
    if (recent.has(reason)) return false;
    recent.add(reason);
    setTimeout(() => recent.delete(reason), LOG_INTERVAL).unref();
    return true;
  };
}

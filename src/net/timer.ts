const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** A timer that keeps no process alive. Node would fire a longer one than it can hold at once, so that is cut to 24 days. */
export function startTimer(ms: number, action: () => void): NodeJS.Timeout {
  return setTimeout(action, Math.min(ms, LONGEST_TIMER_MS)).unref();
}

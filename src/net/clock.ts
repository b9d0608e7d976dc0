import type { Cancellable, Clock } from '../host/clock.js';

export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Node would fire a longer timer than it can hold at once, so that is cut to 24 days. */
function after(ms: number, action: () => void): Cancellable {
  const timer = setTimeout(action, Math.min(ms, LONGEST_TIMER_MS)).unref();
  return { cancel: () => clearTimeout(timer) };
}

export const systemClock: Clock = {
  get now() {
    // This is the clock of `performance.now()`, without the modules that its first use loads.
    return 1000 * process.uptime();
  },
  after,
  background: after,
  soon: (action) => queueMicrotask(action),
  random: Math.random,
};

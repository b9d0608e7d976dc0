import type { Settlement, Stamp } from '../messages.js';

const compare = (a: Stamp, b: Stamp): number => a.epoch - b.epoch || a.round - b.round;

/**
 * How the two ends of a link make their flows cancel again, from their stamps alone: the coordinator
 * never sees a flow. Any common value conserves the resource; the newest just loses the least progress.
 * A missing stamp is an end that is out of reach.
 */
export function reconcile(a: Stamp | undefined, b: Stamp | undefined, connected: boolean): [Settlement, Settlement] {
  // The flow stands until the absent end returns, and then the end that ran on holds the newer stamp.
  if (!a || !b) return ['keep', 'keep'];
  // Ends that cannot talk can still agree on zero.
  if (!connected) return compare(a, b) === 0 ? ['keep', 'keep'] : ['drop', 'drop'];
  if (a.epoch === 0 && b.epoch === 0) return ['fresh', 'fresh'];
  return compare(a, b) >= 0 ? ['give', 'take'] : ['take', 'give'];
}

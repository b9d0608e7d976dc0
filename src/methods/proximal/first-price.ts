import type { Admm } from './admm.js';
import { PROXIMAL } from './settings.js';

/**
 * Sets the first price to be broadcast: the marginal cost, or if `warm` the price that the signal holds. Near the end of a
 * utility such as −log x that is huge or infinite, and would drive flows too large to balance with, so a milder one is taken.
 */
export function offerPrice({ cost, limits, coupling, allocation, signal, penalty, priceUnit, links }: Admm, warm: boolean): void {
  const own = warm ? signal.slice() : new Float64Array(allocation.length);
  if (!warm) cost.gradient(allocation, own);
  if (!(warm && coupling)) {
    const inside = allocation.slice();
    const milder = new Float64Array(own.length);
    try {
      cost.prox(
        milder,
        allocation,
        milder.map((_, d) => penalty[d] ?? penalty[0]),
        limits,
        inside,
      );
      cost.gradient(inside, milder);
    } catch {
      // A user's cost failed at a point that the run may never visit.
      milder.set(own);
    }
    own.forEach((price, d) => {
      const steep =
        links.count > 0 && milder[d] !== 0 && Math.abs(price) > PROXIMAL.steepPrice[warm ? 'warm' : 'cold'] * Math.abs(milder[d]);
      own[d] = [steep ? milder[d] : price, milder[d]].find(Number.isFinite) ?? 0;
    });
  }
  if (coupling && !warm) coupling.priceFor(own, signal);
  else signal.set(own);
  for (let d = 0; d < signal.length; d++) signal[d] /= priceUnit[d];
}

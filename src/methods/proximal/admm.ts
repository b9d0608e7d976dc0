/**
 * Consensus ADMM on the prices, kept by link and over-relaxed (Bastianello, Carli, Schenato, Todescato, arXiv:1901.09252).
 * A link holds a flow F_ij = −F_ji and a mid-price M_ij = M_ji, and both ends compute both. With the penalty ρ = 2h:
 *
 *     a link's turn     M += α ((ŝ_i + ŝ_j)/2 − M),      F += α ρ a_ij (ŝ_i − ŝ_j)/2
 *     an agent's step   v = C − Σ_j F_ij,   b = ρ Σ_j a_ij,   M̄ = Σ_j a_ij M_ij / Σ_j a_ij
 *                       X = argmin over the limits of g(x) − ⟨M̄, x⟩ + ‖x − v‖² / 2b,      s = M̄ + (v − X) / b
 *
 * The sums run over the links that are down too, so such a link changes nothing and simply waits.
 * With shared constraints or a grid, y = A x stands in the place of x in all but g.
 */
import { clamp } from '../../math/vector.js';
import type { Agent } from '../method.js';

export interface Admm extends Agent {
  /** M, by link. */
  readonly mids: Float64Array;
  /** a_ij, or 0 for a link that is released. */
  readonly heldWeights: Float64Array;
  /** By coordinate: ρ, and the price that 1 stands for in the signal and in M. */
  readonly penalty: Float64Array;
  readonly priceUnit: Float64Array;
  /** Room for M̄ and b. */
  readonly meanMid: Float64Array;
  readonly reach: Float64Array;
  /** The warm start of the agent's own step. It ends `state`, so lookahead rewinds it. */
  readonly stepState: Float64Array;
  /** See `Tuning`. */
  priceLimit: number;
}

/** Returns the square of the turn's size, which is 0 at the optimum. */
export function takeTurn(
  { said, links: { heard, flows: F, carried, activeWeights }, mids: M, heldWeights: a, penalty, priceUnit }: Admm,
  j: number,
  alpha: number,
): number {
  const rests = activeWeights !== undefined && activeWeights[j] === 0;
  let squares = 0;
  for (let d = 0, at = j * said.length; d < said.length; d++, at++) {
    if (carried !== undefined && carried[at] === 0) continue;
    const drift = (said[d] + heard[at]) / 2 - M[at];
    const halfGap = rests ? 0 : (said[d] - heard[at]) / 2;
    M[at] += alpha * drift;
    F[at] += alpha * penalty[d] * a[j] * halfGap * priceUnit[d];
    squares += drift * drift + halfGap * halfGap;
  }
  return a[j] * squares;
}

/** For an agent that holds a link. It makes s a subgradient of g, limits included, at X. */
export function proximalStep(agent: Admm): void {
  const { cost, limits, coupling, demand: C, allocation: X, resource: y, share: v, signal: s } = agent;
  const { mids: M, heldWeights: a, penalty, priceUnit, meanMid, reach: b, priceLimit } = agent;
  const m = v.length;
  const { flows: F, carried, fullWeights } = agent.links;
  for (let d = 0; d < m; d++) {
    let degree = 0;
    let mids = 0;
    let share = C[d];
    for (let j = 0, at = d; j < a.length; j++, at += m) {
      share -= F[at];
      if (carried !== undefined && carried[at] === 0) continue;
      degree += a[j];
      mids += a[j] * M[at];
    }
    // A row that lives on one link, which is down or released, keeps to that link's last mid-price.
    for (let j = 0, at = d; degree === 0 && j < a.length; j++, at += m) {
      if (carried?.[at] === 1) [degree, mids] = [fullWeights[j] || 1, (fullWeights[j] || 1) * M[at]];
    }
    meanMid[d] = mids * (priceUnit[d] / degree);
    b[d] = penalty[d] * degree;
    v[d] = share;
  }
  if (coupling) coupling.step(meanMid, v, b, X, y, agent.stepState);
  else cost.prox(meanMid, v, b, limits, X, agent.stepState);
  for (let d = 0; d < m; d++) s[d] = clamp(meanMid[d] + (v[d] - y[d]) / b[d], -priceLimit, priceLimit) / priceUnit[d];
}

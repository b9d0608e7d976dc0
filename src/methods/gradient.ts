/**
 * Li, Shi, Qin, Wang, arXiv:2606.03277, eq. (2):
 *
 *     Z(k)   = Z(k−1) + Σ_j a_ij (ŝ_i − ŝ_j)
 *     X(k+1) = C − 2h Z(k) + h Z(k−1),     s(k+1) = ∇g(X(k+1))
 *
 * h Z is kept term by term, as the flows of the links, so that it can be settled after a failure.
 */
import type { Agent, BuiltInMethod } from './method.js';

/** The share of Theorem 1's bound that the default step takes. */
const SAFETY = 0.99;

export function equation2({ demand: C, allocation: X, share, said, links }: Agent, h: number): void {
  const { weights: a, heard, flows: hZ } = links;
  X.set(C);
  for (let j = 0; j < links.count; j++) {
    for (let d = 0, at = j * X.length; d < X.length; d++, at++) {
      const before = hZ[at];
      hZ[at] = before + h * a[j] * (said[d] - heard[j * said.length + d]);
      X[d] += -2 * hZ[at] + before;
    }
  }
  share.set(X);
}

/** Theorem 1: h < 1 / (4 λ_d l). */
export function theorem1Step(spectralRadius: number, lipschitz: number, fallback: number): { step: number; bound?: number } {
  const bound = 1 / (4 * spectralRadius * lipschitz);
  return Number.isFinite(bound) ? { step: SAFETY * bound, bound } : { step: fallback };
}

export const gradient: BuiltInMethod = {
  defensible: true,
  needsSmoothCosts: true,
  firstStep: ({ spectralRadius, lipschitz, ownStep }) => theorem1Step(spectralRadius(), lipschitz, ownStep),

  begin(agent, { step, warm }) {
    const { cost, allocation: X, signal: s } = agent;
    if (warm) X.set(agent.share);
    cost.gradient(X, s);
    return {
      advance() {
        equation2(agent, step);
        cost.gradient(X, s);
      },
    };
  },
};

// Gradient flows that leave out a neighbour whose price is far from the others', as trimmed consensus does.
// It needs at least three neighbours. The other end does not know that it is left out, so a little resource is lost.
import type { Method } from 'allot';

export default {
  needsSmoothCosts: true,
  defaults: { outlier: 20 },

  begin({ cost, demand: C, allocation: X, share, signal, said, links }, { step: h, warm }, { outlier }, context) {
    const m = X.length;
    const gapTo = (j: number): number => Math.hypot(...said.map((price, d) => price - links.heard[j * m + d]));

    if (warm) X.set(share);
    cost.gradient(X, signal);
    return {
      advance() {
        const heard = [...links.weights.keys()].filter((j) => links.weights[j] > 0 && context.heardAt(j) >= 0);
        const [furthest, next] = heard.toSorted((a, b) => gapTo(b) - gapTo(a));
        const trimmed = heard.length >= 3 && gapTo(furthest) > outlier * gapTo(next) ? furthest : undefined;
        for (const j of heard.filter((link) => link !== trimmed))
          for (let d = 0; d < m; d++) links.flows[j * m + d] += h * links.weights[j] * (said[d] - links.heard[j * m + d]);
        X.set(C);
        links.flows.forEach((flow, at) => (X[at % m] -= flow));
        cost.gradient(X, signal);
      },
    };
  },
} satisfies Method<{ outlier: number }>;

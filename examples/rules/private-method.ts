// Gradient flows, with Gaussian noise on what an agent says, so that its first broadcasts do not give its cost away.
// The noise fades by `decay` in each round. Both ends of a link use the same noisy prices, so no resource is lost.
import type { Method } from 'allot';

export default {
  needsSmoothCosts: true,
  defaults: { sigma: 3, decay: 0.96 },

  begin({ cost, demand: C, allocation: X, share, signal, said, links }, { step: h, warm }, { sigma, decay }, context) {
    const speak = (): void => {
      cost.gradient(X, signal);
      signal.forEach((price, d) => (signal[d] = price + sigma * decay ** context.round * context.gaussian()));
    };

    if (warm) X.set(share);
    speak();
    return {
      advance() {
        X.set(C);
        for (let j = 0; j < links.count; j++) {
          for (let d = 0, at = j * X.length; d < X.length; d++, at++) {
            links.flows[at] += h * links.weights[j] * (said[d] - links.heard[at]);
            X[d] -= links.flows[at];
          }
        }
        speak();
      },
    };
  },
} satisfies Method<{ sigma: number; decay: number }>;

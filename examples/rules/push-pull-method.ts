// Dual gradient tracking on a directed graph (Zhang, You and Cai, 2020), for strictly convex costs.
// An agent pulls the prices of those that it hears, and pushes its part y of the unmet demand to those that hear it:
//
//     s ← mean of the prices heard and its own, plus h y,    X ← argmin of g(x) − s x,    y ← what is pushed to it, less the rise of X
import type { Method } from 'allot';

export default {
  graphs: 'directed',
  signalVectors: 2,
  stateSize: (dimension) => dimension,
  firstStep: ({ ownStep }) => ({ step: 0.01 / ownStep }),
  // What is pushed must arrive exactly, in every round.
  trigger: () => ({ threshold: () => -1, precision: () => 0 }),

  begin({ cost, limits, demand, allocation: X, signal, said, links, state: y }, { step: h }, _, context) {
    const m = X.length;
    const price = signal.subarray(0, m);
    const far = new Float64Array(m).fill(1e12);
    const offer = (): void => y.forEach((own, d) => (signal[m + d] = own / (context.neighbours.length + 1)));

    cost.gradient(X, price);
    y.set(demand.map((amount, d) => amount - X[d]));
    offer();
    return {
      advance() {
        const before = X.slice();
        for (let d = 0; d < m; d++) {
          let [prices, heard] = [said[d], 1];
          y[d] -= context.outDegree * said[m + d];
          for (let j = 0; j < links.count; j++) {
            if (links.weights[j] === 0) continue;
            prices += links.heard[2 * j * m + d];
            y[d] += links.heard[(2 * j + 1) * m + d];
            heard++;
          }
          price[d] = prices / heard + h * y[d];
        }
        cost.prox(price, before, far, limits, X);
        y.forEach((own, d) => (y[d] = own - (X[d] - before[d])));
        offer();
      },
    };
  },
} satisfies Method;

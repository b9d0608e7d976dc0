import { draw, gaussian } from '../math/random.js';
import type { Exchange } from '../protocol/agent/exchange.js';
import type { Position } from '../protocol/agent/solver.js';
import type { RuleContext } from './rule.js';

export interface Identity extends Position {
  id: string;
  seed: number;
}

/** `draws` holds the count of random draws, and belongs to the state that lookahead rewinds. */
export function contextOf(
  { id, index, neighbours, seed }: Identity,
  iteration: { readonly round: number },
  exchange: Pick<Exchange, 'outWeights' | 'heardAt'>,
  draws: Float64Array,
): RuleContext {
  // Each epoch has draws of its own.
  const stream = Math.floor(draw(seed, index, iteration.round) * 2 ** 31);
  const random = (): number => draw(seed, stream, draws[0]++);
  return {
    id,
    neighbours: Object.freeze([...neighbours]),
    get round() {
      return iteration.round;
    },
    get outWeights() {
      return exchange.outWeights.slice();
    },
    get outDegree() {
      return exchange.outWeights.reduce((count, weight) => count + Number(weight > 0), 0);
    },
    heardAt: (link) => exchange.heardAt(link),
    random,
    gaussian: () => gaussian(random),
  };
}

/** Problems built backwards from a chosen optimum and its prices, so that the answer is known without any solver. */
import { resolveScenario } from '../../src/scenario/resolve.js';
import { dice } from './problems.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Powers of 2 and short fractions keep the conditions of optimality exact, ties included. */
export function plant(seed) {
  const d = dice(seed, 19);
  const [amount, money] = [0, 0].map(() => 2 ** d.pick([0, 0, 0, -30, -12, 12, 30]));
  const short = (low, high) => d.whole(8 * low, 8 * high) / 8;
  const periods = Array.from({ length: d.pick([1, 1, 2, 4]) }, (_, t) => t);
  const balanced = d.chance(0.85);
  const prices = periods.map(() => (balanced ? money * d.pick([short(5, 50), short(5, 50), short(-20, -1), 0, 2 ** 17]) : 0));
  const caps = Array.from({ length: d.whole(balanced ? 0 : 1, 2) }, (_, k) => ({
    name: `cap${k}`,
    side: d.pick([1, 1, -1]),
    unit: 2 ** d.pick([0, 0, -20, 20]),
    price: d.chance(0.5) ? money * short(1, 20) : 0,
  }));
  const loose = () => d.pick([amount * short(1, 50), amount * short(1, 50), amount * 2 ** 17, Math.max(1e12, 1e12 * amount), Infinity]);
  const margin = () => money * d.pick([short(1, 20), short(1, 20), 2 ** -16, 2 ** 20]);

  const agents = Array.from({ length: d.whole(3, 7) }, (_, i) => {
    const x = periods.map(() => amount * short(1, 100));
    const uses = caps.map(() => (i === 0 || d.chance(0.6) ? short(1, 4) : 0));
    const a = i === 0 || d.chance(0.4) ? (money / amount) * 2 ** d.whole(-8, 0) : 0;
    // The first agent curves and is free, which fixes its own price. An agent that sheds load stays at 0.
    const place = i === 0 ? 'free' : d.pick(['free', 'max', 'min', 'sheds', 'ramp']);
    if (place === 'sheds') x.fill(0);
    const ramps = place === 'ramp' && x[1] > x[0];
    const push = margin();
    const held = (t) => ({ max: -push, min: push, sheds: money * 2 ** 20, ramp: ramps ? ([push, -push][t] ?? 0) : 0 })[place] ?? 0;
    const b = periods.map((t) => prices[t] - sum(caps.map(({ side, price }, k) => side * price * uses[k])) - 2 * a * x[t] + held(t));
    const finite = (limit) => (Number.isFinite(limit) ? limit : null);
    const spec = {
      cost: { type: 'quadratic', a, b },
      min: x.map((at) => finite(place === 'min' || place === 'sheds' ? at : at - loose())),
      max: x.map((at) => finite(place === 'max' ? at : at + loose())),
      ...(ramps && periods.length === 2 && { ramp: { up: x[1] - x[0] } }),
      ...(caps.length > 0 && { uses: Object.fromEntries(caps.map(({ name, unit }, k) => [name, uses[k] * unit])) }),
    };
    if (ramps && periods.length > 2) spec.cost.b = b.map((slope, t) => slope - held(t));
    return { spec, x, uses, terms: x.flatMap((at, t) => [a * at * at, spec.cost.b[t] * at]) };
  });
  const constraints = caps.map(({ name, side, unit, price }, k) => {
    const value = unit * sum(agents.map(({ x, uses }) => uses[k] * sum(x)));
    const room = price > 0 ? 0 : unit * Math.min(loose(), 1e13 * amount);
    return { name, value, price: price / unit, bounds: side > 0 ? { max: value + room } : { min: value - room } };
  });
  const input = {
    agents: agents.map(({ spec }, i) => ({ ...spec, ...(balanced && { demand: agents.at(i - 1).x }) })),
    ...(caps.length > 0 && { constraints: Object.fromEntries(constraints.map(({ name, bounds }) => [name, bounds])) }),
  };
  const terms = agents.flatMap((agent) => agent.terms);
  const volume = sum(agents.flatMap(({ x }) => x));
  const optimum = {
    status: 'converged',
    cost: sum(terms),
    price: balanced ? prices : [],
    constraints,
    agents: agents.map(({ x }, i) => ({ id: `a${i + 1}`, allocation: x })),
  };
  const size = sum(terms.map(Math.abs)) + volume * (Math.max(...prices.map(Math.abs)) + money);
  // A period's price is the first agent's marginal cost, unless a cap that binds can take over a part of it.
  return { input, scenario: resolveScenario(input), optimum, size, hasUniquePrices: caps.every(({ price }) => price === 0) };
}

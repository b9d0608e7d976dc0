import { seededRandom } from '../../src/math/random.js';

/** Seeded draws, for building problems and schedules that replay. */
export function dice(seed, stream = 7) {
  const next = seededRandom(seed, stream);
  const between = (low, high) => low + (high - low) * next();
  const whole = (low, high) => Math.floor(between(low, high + 1));
  return {
    between,
    whole,
    chance: (p) => next() < p,
    pick: (items) => items[whole(0, items.length - 1)],
    logUniform: (low, high) => Math.exp(between(Math.log(low), Math.log(high))),
  };
}

/** `quantity` and `price` are the units, so the same seed gives the same problem at any scale. */
export function randomAgent(d, id, { dimension, smooth, quantity = 1, price = 1 }) {
  const vector = (draw) => Array.from({ length: dimension }, draw);
  const curvature = price / quantity;
  const demand = vector(() => quantity * d.between(0.5, 2));
  const quadratic = () => ({
    type: 'quadratic',
    a: vector(() => curvature * d.between(0.3, 1.5)),
    b: vector(() => price * d.between(0, 2)),
  });
  if (smooth) return { id, demand, cost: quadratic() };

  const slopes = [0, 1, 2].map(() => price * d.whole(0, 5)).sort((a, b) => a - b);
  const cost = d.pick([
    quadratic,
    () => ({ type: 'linear', b: vector(() => price * d.whole(0, 4)) }),
    () => ({ type: 'linear', b: price * d.between(0.5, 4), c: price * quantity }),
    () => ({
      type: 'piecewise-linear',
      points: [0, 1, 2, 3].map((p) => [p * quantity, quantity * slopes.slice(0, p).reduce((a, b) => a + b, 0)]),
    }),
    () => ({
      type: 'polynomial',
      coefficients: [(d.between(0.01, 0.3) * curvature) / quantity ** 2, 0, d.between(0.1, 1) * curvature, price, 0],
    }),
    () => ({
      type: 'huber',
      weight: curvature * d.between(0.5, 3),
      center: quantity * d.between(-1, 1),
      delta: quantity * d.between(0.3, 2),
    }),
    () => ({
      type: 'softplus',
      weight: price * d.between(1, 5),
      center: quantity * d.between(0, 2),
      sharpness: d.between(0.5, 2) / quantity,
    }),
  ])();
  if (d.chance(0.1)) return { id, demand, cost, min: demand, max: demand };
  // The limits hold the demand, so any set of these agents is feasible.
  const max = cost.type === 'quadratic' && d.chance(0.3) ? Infinity : demand.map((x) => x * d.between(1.05, 3));
  return { id, demand, cost, min: demand.map((x) => x * d.between(-0.5, 0.95)), max };
}

export function randomScenario(seed, { maxAgents = 8, quantity = 1, price = 1, smooth = undefined } = {}) {
  const d = dice(seed);
  const kind = { dimension: d.whole(1, 3), smooth: smooth ?? d.chance(0.35), quantity, price };
  const agents = Array.from({ length: d.whole(2, maxAgents) }, (_, i) => randomAgent(d, `a${i + 1}`, kind));
  const graphs = Array.from({ length: d.whole(1, 3) }, () => d.pick(['ring', 'line', 'star', 'grid', 'complete', 'expander']));
  const switching = { type: d.pick(['cyclic', 'random']), dwell: d.pick([1, 1, 3, 20]) };
  return { kind, scenario: { seed, agents, topology: { graphs, switching } } };
}

export function randomAnnouncedFault(d, ids, link, from) {
  const window = { from, until: from + d.whole(1, 150) };
  return d.pick([
    () => ({ type: 'link-down', link, ...window }),
    () => ({ type: 'link-loss', probability: d.between(0.05, 0.6), ...window }),
    () => ({ type: 'burst-loss', probability: d.between(0.05, 0.5), length: d.whole(2, 20), ...window }),
    () => ({ type: 'partition', groups: [ids.slice(0, d.whole(1, ids.length - 1))], ...window }),
    () => ({ type: 'jam', agent: d.pick(ids), ...window }),
    () => ({ type: 'dos', duty: d.between(0.1, 0.8), period: d.whole(2, 30), ...window }),
    () => ({ type: 'cut-busiest', count: d.whole(1, 3), period: d.whole(1, 15), ...window }),
  ])();
}

export function randomSilentFault(d, ids, link, from) {
  const seconds = d.logUniform(0.01, 20);
  const victim = d.chance(0.3) ? {} : { agent: d.pick(ids) };
  return d.pick([
    { type: 'reset', link, from },
    { type: 'black-hole', link: d.chance(0.5) ? link : link.toReversed(), seconds, from },
    { type: 'delay', link, ms: d.between(1, 100), jitterMs: d.between(0, 100), seconds, from },
    { type: 'freeze', ...victim, seconds, from },
    { type: 'kill', ...victim, from },
    { type: 'kill', ...victim, from },
  ]);
}

/** A random link of a resolved scenario, by ids. */
export function randomLink(d, { agents, topology }) {
  return d
    .pick(topology.graphs.flat())
    .slice(0, 2)
    .map((index) => agents[index].id);
}

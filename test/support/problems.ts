import { components } from '../../src/math/graph.js';
import { seededRandom } from '../../src/math/random.js';
import { resolveScenario } from '../../src/scenario/resolve.js';
import { drawAgent, PIECEWISE_COSTS } from './horizon-problems.js';
import { fixture } from './shared.js';

/** Seeded draws, for building problems and schedules that replay. */
export function dice(seed, stream = 7) {
  const next = seededRandom(seed, stream);
  const between = (low, high) => low + (high - low) * next();
  const whole = (low, high) => Math.floor(between(low, high + 1));
  return {
    between,
    whole,
    chance: (p) => next() < p,
    list: (length, low, high) => Array.from({ length }, () => between(low, high)),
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

/** A utility that is all but infinitely steep at its lower limit, where some agents start. */
function steepAgent(d, id, { dimension, quantity, price }) {
  const k = d.pick([1, 1, 2, 3, 5]);
  const options = { w: d.logUniform(0.1, 10) * price * quantity ** k, k };
  const min = quantity * d.logUniform(1e-12, 1e-3);
  const demand = Array.from({ length: dimension }, () => d.pick([min, min * d.between(1, 100), quantity * d.between(0.5, 2)]));
  const max = d.chance(0.3) ? quantity * d.between(2, 50) : Infinity;
  return { id, demand, min, max, cost: { type: 'module', path: fixture(`hard/${k === 1 ? 'log' : 'alpha'}.mjs`), options } };
}

/** Each coordinate is a problem in units of its own. */
function mixedAgent(d, id, { units }) {
  const each = (draw) => units.map(draw);
  const demand = each(({ quantity }) => quantity * d.between(0.5, 2));
  const a = each(({ quantity, price }) => ((d.chance(0.3) ? 0 : d.between(0.3, 1.5)) * price) / quantity);
  const cost = { type: 'quadratic', a, b: each(({ price }) => price * d.between(0, 2)) };
  return { id, demand, cost, min: demand.map((x) => x * d.between(0, 0.95)), max: demand.map((x) => x * d.between(1.05, 3)) };
}

/** Its demand is a schedule that its ramp and storage allow, and that adds nothing to any of the shared `constraints`. */
function linkedAgent(d, id, { periods, constraints }) {
  const tie = d.pick(['ramp', 'storage', 'both', 'none']);
  const { agent, schedule } = drawAgent(d, { kind: d.pick(PIECEWISE_COSTS), tie, periods });
  const dot = (vector) => vector.reduce((total, entry, t) => total + entry * schedule[t], 0);
  const across = (vector) => vector.map((entry, t) => entry - (dot(vector) / dot(schedule)) * schedule[t]);
  const uses = Object.keys(constraints).map((name) => [name, across(d.list(periods, -1, 1))]);
  return { id, ...agent, demand: schedule, uses: Object.fromEntries(uses) };
}

function linkedKind(d) {
  const bounds = () =>
    d.pick([{ max: d.between(0.1, 3) }, { min: -d.between(0.1, 3) }, { min: -d.between(0.1, 1), max: d.between(0.1, 1) }]);
  return {
    periods: d.pick([2, 3, 4, 6]),
    constraints: Object.fromEntries(['cap', 'quota'].slice(d.whole(0, 2)).map((name) => [name, bounds()])),
  };
}

/** An agent for a scenario of `hardScenario`. Its limits hold its demand, so any set of them is feasible. */
export function agentOfKind(d, id, kind) {
  if (kind.periods) return linkedAgent(d, id, kind);
  return kind.steep ? steepAgent(d, id, kind) : kind.units ? mixedAgent(d, id, kind) : randomAgent(d, id, kind);
}

/** Deals the links of one connected graph out to several, which are then connected only jointly. */
function dealtTopology(d, scenario) {
  const [links] = resolveScenario({ ...scenario, topology: { graphs: [scenario.topology.graphs[0]] } }).topology.graphs;
  const graphs = Array.from({ length: Math.min(links.length, d.whole(2, 4)) }, () => []);
  links.forEach(([a, b], link) => (graphs[link] ?? d.pick(graphs)).push([a + 1, b + 1]));
  return { graphs, switching: { type: d.pick(['cyclic', 'random']), dwell: d.pick([1, 2, 5, 10, 50, 200]) } };
}

/** `randomScenario`, or one with steep utilities, coordinates of mixed scale or, if `linked`, ramps, storage and constraints; and at times on graphs that are each disconnected. */
export function hardScenario(seed, { linked = false, ...options } = {}) {
  const d = dice(seed, 13);
  const { kind: plain, scenario } = randomScenario(seed, options);
  const scale = () => ({ quantity: d.logUniform(1e-4, 1e4), price: d.logUniform(1e-3, 1e3) });
  const drawn = d.pick([plain, plain, { ...plain, ...scale(), steep: true }, { units: Array.from({ length: d.whole(2, 4) }, scale) }]);
  const kind = linked ? linkedKind(d) : drawn;
  if (linked) scenario.constraints = kind.constraints;
  if (kind !== plain) scenario.agents = scenario.agents.map(({ id }) => agentOfKind(d, id, kind));
  if (d.chance(0.3)) scenario.topology = dealtTopology(d, scenario);
  return { kind, scenario };
}

/** Faults that never heal. Each link that they leave is up again and again, and those links connect the swarm. */
export function lastingFaults(d, { agents, topology }) {
  const named = new Map(topology.graphs.flat().map(([a, b]) => [`${Math.min(a, b)} ${Math.max(a, b)}`, [a, b]]));
  const links = [...named.values()];
  const ids = (link) => link.map((index) => agents[index].id);
  const some = () => (d.chance(0.5) ? {} : { links: links.filter((_, link) => link === 0 || d.chance(0.5)).map(ids) });
  const from = () => d.pick([0, d.whole(1, 60)]);
  const spare = links.filter(
    (link) =>
      components(
        agents.length,
        links.filter((other) => other !== link),
      ).length === 1,
  );
  // A prime period that no dwell shares, so that the attack cannot always fall on the same graph.
  const kinds = [
    () => ({ type: 'dos', duty: d.between(0.3, 0.9), period: d.pick([11, 23, 53, 101, 199]), ...some() }),
    () => ({ type: 'link-loss', probability: d.between(0.1, 0.9), ...some() }),
    () => ({ type: 'burst-loss', probability: d.between(0.1, 0.7), length: d.whole(2, 60), ...some() }),
    () => ({ type: 'cut-busiest', count: d.whole(1, 2), period: d.pick([7, 13, 31]) }),
    ...(spare.length > 0 ? [() => ({ type: 'link-down', link: ids(d.pick(spare)) })] : []),
  ];
  const first = d.pick(kinds);
  const second = d.chance(0.3) && d.pick(kinds.filter((kind) => kind !== first));
  return [first, ...(second ? [second] : [])].map((kind) => ({ ...kind(), from: from() }));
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

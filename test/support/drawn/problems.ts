/** Seeded problems of the kinds that users bring. Nothing here makes sure that one has an optimum: the judge finds that out. */
import { dice } from '../problems.js';
import { gridByAreas } from './areas.js';

const rounded = (x, digits = 4) => Number(x.toPrecision(digits));
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const linear = (b) => ({ type: 'linear', b });

function plantCost(d, max, b = rounded(d.between(8, 80))) {
  const form = d.pick(['linear', 'linear', 'quadratic', 'quadratic', 'all but linear', 'piecewise-linear']);
  if (form === 'linear') return linear(b);
  if (form !== 'piecewise-linear') return { type: 'quadratic', a: rounded(d.logUniform(1e-3, 0.1) / (form === 'quadratic' ? 1 : 1e3)), b };
  const points = [[0, 0]];
  for (let k = 1, slope = b; k <= 3; k++, slope += d.whole(1, 15)) points.push([(k * max) / 3, points.at(-1)[1] + (slope * max) / 3]);
  return { type: 'piecewise-linear', points };
}

function plant(d, i, { ramps = false } = {}) {
  const max = d.whole(40, 500);
  const agent = { id: `g${i}`, cost: plantCost(d, max), min: d.chance(0.3) ? Math.round(max * d.between(0.05, 0.2)) : 0, max };
  return ramps && d.chance(0.6) ? { ...agent, ramp: Math.round(max * d.between(0.1, 0.5)) } : agent;
}

function battery(d, id, size) {
  const power = Math.ceil(size * d.between(0.03, 0.2));
  const capacity = power * d.whole(1, 4);
  const efficiency = d.pick([1, 0.95, 0.9]);
  const storage = { capacity, initial: capacity * d.pick([0, 0.5, 0.5, 1]), chargeEfficiency: efficiency, dischargeEfficiency: efficiency };
  const cost = d.chance(0.5) ? linear(0) : { type: 'quadratic', a: rounded(d.logUniform(1e-4, 1e-2)) };
  return { id, cost, min: -power, max: power, storage, ...(d.chance(0.1) && { ramp: Math.ceil(power * d.between(0.3, 1)) }) };
}

const dailyShape = (d, periods, peak) =>
  times(periods, (t) => rounded(peak * (0.78 - 0.2 * Math.cos((2 * Math.PI * (t - periods / 8)) / periods) + d.between(-0.03, 0.02))));
const sunShape = (periods, peak) =>
  times(periods, (t) => rounded(Math.max(0, peak * Math.sin(2 * Math.PI * ((t + 0.5) / periods - 0.25)))));
const shedding = (d, load) => ({ id: 'shed', cost: linear(d.pick([1000, 3000, 10_000, 25_000])), min: 0, max: load });

/** One agent has the whole demand, or all have equal parts. */
function withDemand(d, agents, load) {
  const holder = d.chance(0.6) ? d.pick(agents) : undefined;
  const part = (agent) => (holder ? Number(agent === holder) : 1 / agents.length);
  return agents.map((agent) => ({ ...agent, demand: load.map((amount) => amount * part(agent)) }));
}

const capacityOf = (agents) => total(agents.map(({ max }) => max));

function dispatch(d, loading = d.between(0.25, 0.98)) {
  const plants = times(d.whole(2, 14), (i) => plant(d, i));
  // A demand on a step of the merit order, or a hair beyond it, is where the price is least clear.
  const onStep = capacityOf(plants) * (1 + d.pick([0, 1e-7, 1e-6, 1e-5, -1e-6]));
  const load = loading < 1 && d.chance(0.15) ? onStep : rounded(capacityOf(plants) * loading);
  return { agents: withDemand(d, load === onStep || (loading < 1 && d.chance(0.3)) ? [...plants, shedding(d, load)] : plants, [load]) };
}

function day(d, { periods = d.pick([4, 6, 12, 24]), loading = d.between(0.6, 1.05), sheds = true, ramps = true } = {}) {
  const plants = times(d.whole(2, 5), (i) => plant(d, i, { ramps }));
  const size = capacityOf(plants);
  const load = dailyShape(d, periods, size * loading);
  const agents = [
    ...plants,
    ...times(periods > 1 ? d.whole(0, 2) : 0, (i) => battery(d, `b${i}`, size)),
    ...(d.chance(0.5) ? [{ id: 'sun', cost: linear(0), min: 0, max: sunShape(periods, size * d.between(0.1, 0.8)) }] : []),
    ...(sheds ? [shedding(d, load)] : []),
  ];
  return { dimension: periods, agents: withDemand(d, agents, load) };
}

const isPlant = ({ id }) => id.startsWith('g');
const loadOf = ({ agents }) => total(agents.flatMap(({ demand }) => demand));

function capped(d, scenario, tightness) {
  const agents = scenario.agents.map((agent) => (isPlant(agent) ? { ...agent, uses: { co2: rounded(d.between(0.3, 1.1), 2) } } : agent));
  return { ...scenario, agents, constraints: { co2: { max: rounded(tightness * loadOf(scenario)) } } };
}

const tightCap = (d) => capped(d, day(d, { periods: d.pick([1, 2, 4, 6, 12, 24]), ramps: d.chance(0.4) }), d.between(0.2, 0.7));

function fleet(d, headroom = d.between(1.15, 3)) {
  const periods = d.pick([4, 8, 12, 24]);
  const tariff = times(periods, () => -rounded(d.between(0.08, 0.4), 2));
  const cars = times(d.whole(2, 9), (i) => {
    const [power, arrives, leaves] = [d.pick([3.7, 7, 11]), d.whole(0, periods / 4), d.whole((3 * periods) / 4, periods)];
    const need = rounded(Math.min(50, power * (leaves - arrives)) * d.between(0.2, 0.8), 3);
    return {
      id: `ev${i}`,
      cost: d.chance(0.7) ? linear(tariff) : { type: 'quadratic', a: 0.001, b: tariff },
      min: times(periods, (t) => (t >= arrives && t < leaves ? -power : 0)),
      max: 0,
      storage: { capacity: 60, initial: 10, final: 10 + need, chargeEfficiency: d.pick([1, 0.9]) },
      uses: { feeder: -1 },
    };
  });
  const max = rounded((headroom * total(cars.map(({ storage }) => storage.final - storage.initial))) / periods, 3);
  return { dimension: periods, agents: cars, constraints: { feeder: { max, each: true } } };
}

/** A tree and a few loops over the buses from `first` on. Its lines are rated around the flows of a tree that one bus feeds. */
function island(d, first, { tightness, free, most = 14 }) {
  const buses = times(d.whole(1, most), (i) => ({ id: first + i, load: d.chance(0.7) || i === 0 ? d.whole(10, 100) : 0 }));
  const load = total(buses.map((bus) => bus.load));
  const branch = (from, to) => ({
    from,
    to,
    susceptance: Math.round(d.logUniform(300, 20_000)),
    ...(d.chance(0.6) && { limit: Math.ceil(load * tightness * d.between(0.3, 1)) }),
  });
  const tree = buses.slice(1).map(({ id }) => branch(d.whole(Math.max(first, id - 4), id - 1), id));
  const loops = times(d.whole(0, buses.length >> 1), () => branch(d.pick(buses).id, d.pick(buses).id)).filter(
    ({ from, to }) => from !== to,
  );
  const count = d.whole(2, 5);
  const plants = times(count, (i) => {
    const max = Math.ceil(((free && i === 0 ? count : 1) * d.between(1.1, 3) * load) / count);
    return { id: `g${first}-${i}`, cost: free && i === 0 ? linear(0) : plantCost(d, max), min: 0, max, bus: d.pick(buses).id };
  });
  const sheds = d.chance(0.3) ? buses.filter((bus) => bus.load > 70) : [];
  plants.push(...sheds.map(({ id, load }) => ({ id: `shed${id}`, cost: linear(5000), min: 0, max: load, bus: id })));
  return { buses, branches: [...tree, ...loops], plants };
}

function grid(d, { islands = 1, tightness = d.between(0.35, 0.9) } = {}) {
  return joined(times(islands, (k) => island(d, 100 * k + 1, { tightness, free: d.chance(islands > 1 ? 0.4 : 0.1) })));
}

/** `shape` turns the sum of the buses' loads into the network agent's demand. */
function joined(parts, shape = (load) => load) {
  const [buses, branches, plants] = ['buses', 'branches', 'plants'].map((key) => parts.flatMap((part) => part[key]));
  const generators = plants.map(({ id, bus }) => ({ id, bus, start: 0 }));
  const network = { id: 'network', cost: linear(0), min: 0, max: 0, demand: shape(total(buses.map(({ load }) => load))) };
  return {
    agents: [...plants.map(({ bus, ...agent }) => ({ ...agent, demand: 0 })), { ...network, grid: { buses, branches, generators } }],
  };
}

/** Each island may shed load at its first bus. That uses none of the cap, so only the lines can make the problem infeasible. */
function gridDay(d) {
  const periods = d.pick([2, 2, 3, 4, 4, 6, 8, 12, 24]);
  const islands = d.chance(0.25) ? 2 : 1;
  const parts = times(islands, (k) => {
    const part = island(d, 100 * k + 1, { tightness: d.between(0.3, 0.8), free: d.chance(0.2), most: 8 / islands });
    const load = total(part.buses.map((bus) => bus.load));
    const ramped = (agent) => (isPlant(agent) && d.chance(0.6) ? { ...agent, ramp: Math.ceil(agent.max * d.between(0.05, 0.4)) } : agent);
    const stores = times(d.whole(k === 0 ? 1 : 0, 2 / islands), (i) => ({ ...battery(d, `b${k}-${i}`, load), bus: d.pick(part.buses).id }));
    return { ...part, plants: [...part.plants.map(ramped), ...stores, { ...shedding(d, load), id: `shed-${k}`, bus: part.buses[0].id }] };
  });
  return capped(d, { dimension: periods, ...joined(parts, (load) => dailyShape(d, periods, load)) }, d.between(0.35, 0.7));
}

function surplus(d) {
  const scenario = day(d, { periods: d.pick([1, 2, 4, 12, 24]), loading: d.between(0.4, 0.8), sheds: d.chance(0.3) });
  const peak = (1.3 * loadOf(scenario)) / scenario.dimension;
  const wind = times(d.whole(1, 2), (i) => ({
    id: `wind${i}`,
    cost: linear(d.pick([0, 0, -5, -30])),
    min: 0,
    max: times(scenario.dimension, () => rounded(peak * d.between(0.5, 1.5))),
    demand: 0,
  }));
  return { ...scenario, agents: [...scenario.agents, ...wind] };
}

function nearTie(d) {
  const [b, periods, width] = [rounded(d.between(5, 50)), d.pick([1, 1, 1, 3]), d.pick([100, 1e4, 1e6])];
  const gap = d.logUniform(1e-7, 1e-3);
  const twins = times(d.whole(2, 4), (i) => ({
    id: `t${i}`,
    cost: linear(b * (1 + i * gap)),
    min: d.chance(0.6) ? -width : 0,
    max: width,
  }));
  const others = times(d.whole(0, 3), (i) => ({ ...plant(d, i), min: 0 }));
  const load = times(periods, () => rounded(d.logUniform(1, 150)));
  return { dimension: periods, agents: withDemand(d, [...twins, ...others], load) };
}

/** Limits and caps that stand for "none", and a market that buys and sells any amount. */
function loose(d) {
  const far = d.pick([1e9, 1e12, 1e12, Infinity]);
  const base = day(d, { periods: d.pick([1, 1, 4, 12]), loading: d.between(0.6, 1.2), sheds: false, ramps: d.chance(0.4) });
  const tariff = times(base.dimension, () => rounded(d.between(20, 70)));
  const market = d.pick([
    [{ id: 'import', cost: linear(tariff), min: 0, max: far }],
    [{ id: 'market', cost: linear(tariff), min: -far, max: far }],
    [
      { id: 'import', cost: linear(tariff), min: 0, max: far },
      { id: 'export', cost: linear(tariff.map((b) => b / 2)), min: -far, max: 0 },
    ],
  ]);
  // A plant with no upper limit would sell without end to a market that buys any amount.
  const widened = (agent) => (isPlant(agent) && market.every(({ min }) => min === 0) && d.chance(0.5) ? { ...agent, max: far } : agent);
  const scenario = { ...base, agents: [...base.agents.map(widened), ...market.map((agent) => ({ ...agent, demand: 0 }))] };
  if (d.chance(0.5)) return scenario;
  const withCap = capped(d, scenario, d.between(0.3, 0.7));
  return d.chance(0.5) ? withCap : { ...withCap, constraints: { co2: { max: 1e12 } } };
}

const infeasible = (d) =>
  d.pick([
    () => dispatch(d, d.between(1.001, 1.3)),
    () => fleet(d, d.between(0.5, 0.99)),
    () => capped(d, day(d, { sheds: false, loading: d.between(0.5, 0.9) }), d.between(0.1, 0.35)),
    () => day(d, { sheds: false, loading: d.between(1.05, 1.3) }),
    () => grid(d, { islands: d.whole(1, 2), tightness: d.between(0.03, 0.15) }),
  ])();

function unbounded(d) {
  const base = d.chance(0.5) ? { dimension: 1, ...dispatch(d) } : day(d);
  const b = rounded(d.between(10, 60));
  const dearer = times(base.dimension, (t) => (t === 0 || d.chance(0.3) ? b * (1 + d.logUniform(1e-4, 1)) : b / 2));
  const traders = [
    { id: 'seller', cost: linear(b), demand: 0, ...(d.chance(0.5) && { min: 0 }) },
    { id: 'buyer', cost: linear(dearer), demand: 0, max: 0 },
  ];
  const scenario = d.chance(0.5) ? capped(d, base, d.between(0.4, 1)) : base;
  const uses = scenario.constraints && d.chance(0.5) ? { uses: { co2: 1 } } : {};
  return { ...scenario, agents: [...scenario.agents, ...traders.map((trader) => ({ ...trader, ...uses }))] };
}

function underAttack(d) {
  const fault = d.pick([
    { type: 'cut-busiest', count: d.whole(1, 2) },
    { type: 'link-loss', probability: rounded(d.between(0.1, 0.5), 2) },
    { type: 'dos', duty: 0.5, period: d.pick([10, 23]) },
  ]);
  return { ...d.pick([dispatch, grid, grid, tightCap])(d), faults: [fault] };
}

export const KINDS = {
  dispatch,
  day,
  'tight cap': tightCap,
  fleet,
  grid,
  islands: (d) => grid(d, { islands: d.whole(2, 3) }),
  'zero or negative price': surplus,
  'near tie': nearTie,
  'loose limits': loose,
  infeasible,
  unbounded,
  'under attack': underAttack,
  'grid day': gridDay,
};

/** Grids by areas have the seeds from here on, so that every other seed keeps its problem. */
export const FIRST_AREA_SEED = 1_000_000_000;

/** The kinds take turns, so any run of seeds has all of them. */
export function drawProblem(seed) {
  if (seed >= FIRST_AREA_SEED) return { kind: 'areas', scenario: { seed, ...gridByAreas(dice(seed, 19)) } };
  const names = Object.keys(KINDS);
  const kind = names[seed % names.length];
  const d = dice(seed, 19);
  const scenario = KINDS[kind](d);
  const graph = d.pick(['expander', 'expander', 'expander', 'ring', 'star', 'line']);
  return { kind, scenario: { seed, ...scenario, topology: { graphs: [graph] } } };
}

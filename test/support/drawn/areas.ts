/** Seeded grids by areas, with what PyPSA's networks have, mixed. Some cannot be met. */
import { assignAreas } from '../../../src/scenario/areas/assign.js';
import { splitGrid } from '../../../src/scenario/areas/split.js';

const rounded = (x, digits = 4) => Number(x.toPrecision(digits));
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const indexed = (things) => things.map((thing, index) => ({ index, ...thing }));

function islandOf(d, k, periods, tightness) {
  const shape = times(periods, () => d.between(0.55, 1));
  const buses = times(d.whole(k === 0 ? 3 : 1, k === 0 ? 16 : 5), (i) => ({
    id: `b${k}-${i}`,
    peak: d.chance(0.7) || i === 0 ? d.whole(10, 100) : 0,
  }));
  const load = buses.reduce((sum, { peak }) => sum + peak, 0);
  const branch = (from, to) => ({
    from: from.id,
    to: to.id,
    susceptance: Math.round(d.logUniform(300, 20_000)),
    ...(d.chance(0.6) && { limit: Math.ceil(load * tightness * d.between(0.3, 1)) }),
    ...(d.chance(0.05) && { shift: rounded(d.between(-0.02, 0.02)) }),
  });
  const tree = buses.slice(1).map((bus, i) => branch(buses[d.whole(Math.max(0, i - 3), i)], bus));
  if (tree.length > 3 && d.chance(0.15)) Object.assign(d.pick(tree), { susceptance: 1e30, shift: undefined });
  const loops = times(d.whole(0, buses.length >> 1), () => ({
    ...branch(d.pick(buses), d.pick(buses)),
    ...(d.chance(0.1) && { susceptance: 0 }),
  }));
  return {
    load,
    buses: buses.map(({ id, peak }) => ({ id, load: shape.map((share) => rounded(peak * share * d.between(0.9, 1))) })),
    branches: [...tree, ...loops.filter(({ from, to }) => from !== to)],
  };
}

function plantOf(d, max, weights) {
  const weighted = (cost) => weights.map((weight) => weight * cost);
  const b = rounded(d.between(8, 80));
  const form = d.pick(['linear', 'linear', 'linear', 'quadratic', 'quadratic', 'points', 'wind']);
  if (form === 'wind') return { min: 0, max: weights.map(() => rounded(max * d.between(0, 1.5))), linear: weighted(d.pick([0, 0, -5])) };
  const rate = Math.ceil(max * d.between(0.1, 0.5));
  return {
    min: d.chance(0.2) ? Math.round(max * 0.1) : 0,
    max,
    ...(form === 'points'
      ? {
          points: [
            [0, 0],
            [max / 2, (b * max) / 2],
            [max, 1.2 * b * max],
          ],
        }
      : { linear: weighted(b) }),
    ...(form === 'quadratic' && { quadratic: weighted(rounded(d.logUniform(1e-4, 0.1))), constant: d.whole(0, 100) }),
    ...(d.chance(0.35) && { ramp: { up: rate, ...(d.chance(0.7) && { down: rate }), ...(d.chance(0.3) && { from: max / 3 }) } }),
    ...(d.chance(0.15) && { energy: { hours: weights, max: rounded(max * weights.reduce((a, b) => a + b) * d.between(0.3, 0.8)) } }),
    uses: { co2: weighted(rounded(d.between(0.3, 1.1), 2)) },
  };
}

function storeOf(d, power, hours) {
  const capacity = power * d.whole(1, 6);
  const efficiency = d.pick([1, 0.95, 0.85]);
  const held = { hours, ...(d.chance(0.3) && { retention: 0.97 }), ...(d.chance(0.5) && { initial: capacity * d.pick([0, 0.5, 1]) }) };
  if (d.chance(0.35)) return { ...held, energy: { min: 0, max: capacity }, discharge: { linear: d.pick([0, 2]) } };
  return {
    ...held,
    energy: { min: 0, max: capacity, ...(d.chance(0.2) && { linear: 0.1 }) },
    discharge: { min: 0, max: power, linear: d.pick([0, 3]), efficiency },
    charge: { min: 0, max: d.chance(0.2) ? 0 : power, efficiency },
    ...(d.chance(0.3) && { inflow: hours.map(() => d.whole(0, 2 * power)), spillCost: d.pick([0, 1]) }),
  };
}

export function gridByAreas(d) {
  const periods = d.pick([1, 1, 1, 2, 3, 4, 6, 12]);
  const weights = times(periods, d.chance(0.3) ? () => d.whole(1, 4) : () => 1);
  const starved = d.chance(0.12);
  const islands = times(d.pick([1, 1, 1, 2, 3]), (k) => islandOf(d, k, periods, starved ? d.between(0.03, 0.2) : d.between(0.35, 0.9)));
  const buses = islands.flatMap((island) => island.buses);
  const load = islands.reduce((sum, island) => sum + island.load, 0);
  const generators = islands.flatMap((island) => {
    const count = d.whole(2, 5);
    const plants = times(count, () => plantOf(d, Math.ceil((d.between(1.2, 3) * island.load) / count), weights));
    if (d.chance(0.15)) plants.push({ sign: -1, min: 0, max: Math.ceil(island.load / 5), linear: -d.whole(20, 60) });
    const sheds = !starved && d.chance(0.4) ? island.buses.map(({ id, load }) => ({ bus: id, min: 0, max: load, linear: 3000 })) : [];
    return [...plants.map((plant) => ({ ...plant, bus: d.pick(island.buses).id })), ...sheds];
  });
  const transfers = times(d.whole(0, islands.length + 1), (i) => {
    const max = Math.ceil(load * d.between(0.03, 0.3));
    const terms = { min: d.chance(0.4) ? -max : 0, max, efficiency: d.pick([1, 0.97, 0.6]), linear: d.pick([0, 0, 1]) };
    return { id: `link${i}`, from: d.pick(buses).id, to: d.pick(buses).id, ...terms, ...(d.chance(0.15) && { ramp: { up: max / 2 } }) };
  }).filter(({ from, to }) => from !== to);
  const stores = times(periods > 1 ? d.whole(0, 3) : 0, (i) => ({
    id: `store${i}`,
    bus: d.pick(buses).id,
    ...storeOf(d, Math.ceil(load * d.between(0.03, 0.2)), weights),
  }));
  const capped = generators.some(({ uses }) => uses) && d.chance(0.3);
  const grid = {
    buses: indexed(buses),
    branches: indexed(islands.flatMap(({ branches }) => branches)),
    generators: indexed(generators.map((generator, i) => ({ id: `g${i}`, ...generator, ...(!capped && { uses: undefined }) }))),
    transfers: indexed(transfers),
    stores: indexed(stores),
  };
  // Areas that their owners drew may be in several pieces.
  const own = () => buses.map(() => `area${d.whole(1, 3)}`);
  const areas = d.chance(0.1) ? 'case' : d.whole(1, Math.min(5, buses.length - 1));
  const energy = load * 0.7 * weights.reduce((a, b) => a + b);
  return {
    dimension: periods,
    agents: splitGrid(grid, assignAreas(grid, { areas }, 'drawn', [], own), periods),
    ...(capped && { constraints: { co2: { max: rounded(energy * d.between(0.35, 0.8)) } } }),
    ...(d.chance(0.1) && { faults: [{ type: 'link-loss', probability: 0.3 }] }),
  };
}

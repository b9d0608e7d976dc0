/** Small grids drawn from a seed, with everything that an area can hold, and cut anywhere. */
import type { ScenarioInput } from '../../src/index.js';
import type { AreaBranch, AreaGenerator, AreaSpec, AreaStore, Transfer } from '../../src/problem/area.js';
import { MERGING } from '../../src/problem/grid.js';
import { splitGrid } from '../../src/scenario/areas/split.js';

export function drawnGrid(seed: number): ScenarioInput {
  let state = seed * 2654435761;
  const uniform = (low = 0, high = 1): number => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    return low + ((high - low) * (Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97) >>> 0)) / 2 ** 32;
  };
  const below = (count: number): number => Math.floor(uniform(0, count));
  const chance = (share: number): boolean => uniform() < share;
  const some = <T>(count: number, make: (index: number) => T): T[] => Array.from({ length: count }, (_, index) => make(index));
  const [buses, periods, areas] = [3 + below(14), [1, 1, 3, 6][below(4)], 1 + below(4)];
  const [power, price, capped] = [10 ** below(4), 10 ** (below(4) - 1), chance(0.3)];
  const series = (low: number, high: number): number[] => some(periods, () => uniform(low, high));
  const ids = some(buses, (bus) => `area${1 + (chance(0.2) ? below(areas) : Math.floor((bus * areas) / buses))}`);

  const pairs = [...some(buses - 1, (k) => [k + 1, Math.max(0, k - below(3))]), ...some(below(buses), () => [below(buses), below(buses)])];
  const branches = pairs
    .filter(([from, to]) => from !== to && chance(0.95))
    .map(([from, to], index): AreaBranch => {
      const limit = power * uniform(0.5, 6);
      const switched = index < buses - 3 && ids[from] === ids[to] && chance(0.1);
      const susceptance = switched ? MERGING : power * 10 ** uniform(0.5, 3);
      const shift = !switched && chance(0.05) ? uniform(-0.005, 0.005) : 0;
      return { index, from, to, susceptance, shift, ...(chance(0.7) && { limit, min: -limit, max: limit }) };
    });
  const generators = some(2 + below(buses) + (buses >> 1), (index): AreaGenerator => {
    const [max, linear] = [power * uniform(1, 5), chance(0.15) ? 0 : price * uniform(1, 10)];
    const points: [number, number][] = [
      [0, 0],
      [max / 2, (linear * max) / 2],
      [max, 1.5 * linear * max],
    ];
    return {
      ...{ index, id: `gen${index}`, bus: below(buses), min: chance(0.2) ? 0.1 * max : 0 },
      ...(chance(0.95) && { max: chance(0.3) ? series(0.2 * max, max) : max }),
      ...(chance(0.1) ? { points } : { linear, quadratic: chance(0.3) ? (price / power) * uniform() : 0 }),
      ...(chance(0.3) && { ramp: { up: 0.3 * max, ...(chance(0.7) && { down: 0.3 * max }) } }),
      ...(chance(0.1) && { energy: { hours: 2, max: max * periods } }),
      ...(capped && chance(0.6) && { uses: { co2: uniform(0.3, 1) } }),
    };
  });
  if (chance(0.4))
    for (let bus = 0; bus < buses; bus++)
      generators.push({
        index: generators.length,
        id: `shed${bus}`,
        bus,
        min: 0,
        max: chance(0.5) ? 1e6 * power : 3 * power,
        linear: 1000 * price,
      });
  const transfers = some(below(3), (index): Transfer => {
    const from = below(buses);
    const terms = { min: chance(0.5) ? -power : 0, max: power, efficiency: chance(0.5) ? 1 : 0.9, linear: chance(0.5) ? 0.1 * price : 0 };
    return { index, id: `link${index}`, from, to: (from + 1 + below(buses - 1)) % buses, ...terms };
  });
  const stores = some(periods > 1 ? below(3) : 0, (index): AreaStore => {
    const rate = { min: 0, max: power, efficiency: 0.9 };
    return {
      ...{ index, id: `store${index}`, bus: below(buses), hours: 2, retention: 0.99, energy: { min: 0, max: 4 * power } },
      ...(chance(0.5) && { initial: power }),
      ...(chance(0.5) ? { discharge: {} } : { discharge: rate, charge: rate, inflow: chance(0.3) ? power : 0 }),
    };
  });
  const loads = some(buses, (index) => ({ index, id: index, load: index === 0 || chance(0.7) ? series(0.3 * power, 1.5 * power) : 0 }));
  const grid: AreaSpec = { buses: loads, branches, generators, transfers, stores };
  const used = generators.some(({ uses }) => uses);
  return {
    dimension: periods,
    agents: splitGrid(grid, ids, periods),
    ...(used && { constraints: { co2: { max: power * buses * periods * uniform(0.05, 0.4) } } }),
  };
}

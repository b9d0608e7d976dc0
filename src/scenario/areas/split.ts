/** A whole grid as areas, and back. */
import { sum } from '../../math/vector.js';
import { type AreaSpec, type BusId, seriesIn, type Tie } from '../../problem/area.js';
import type { AgentInput } from '../input.js';

/** An agent for each area, with its own things alone. `ids` has the area of each bus. */
export function splitGrid(grid: AreaSpec, ids: string[], periods = 1): AgentInput[] {
  const names = [...new Set(ids)].sort(new Intl.Collator('en', { numeric: true }).compare);
  const areas = new Map(names.map((id): [string, AreaSpec] => [id, { buses: [], branches: [], generators: [] }]));
  const idAt = new Map(grid.buses.map(({ id }, position) => [id, ids[position]]));
  const at = (bus: BusId): AreaSpec => areas.get(idAt.get(bus)!)!;
  for (const bus of grid.buses) at(bus.id).buses.push(bus);
  for (const generator of grid.generators) at(generator.bus).generators.push(generator);
  for (const store of grid.stores ?? []) (at(store.bus).stores ??= []).push(store);

  let ties = 0;
  const tiesOf = (from: BusId, to: BusId, number = ties++): Tie[] => [to, from].map((far) => ({ number, area: idAt.get(far)! }));
  for (const branch of grid.branches) {
    const { from, to, susceptance } = branch;
    if (at(from) === at(to) || susceptance === 0) at(from).branches.push(branch);
    else tiesOf(from, to).forEach((tie, end) => at(end === 0 ? from : to).branches.push({ ...branch, tie }));
  }
  for (const transfer of grid.transfers ?? []) {
    const { index, id, from, to, efficiency, loss } = transfer;
    const [out, back] = at(from) === at(to) ? [] : tiesOf(from, to);
    (at(from).transfers ??= []).push({ ...transfer, tie: out });
    if (back) (at(to).transfers ??= []).push({ index, id, from, to, efficiency, loss, tie: back });
  }
  return [...areas].map(([id, area]) => {
    const demand = Array.from({ length: periods }, (_, period) => sum(area.buses.map(({ load }) => seriesIn(load, period))));
    return { id, cost: { type: 'linear', b: 0 }, demand: periods === 1 ? demand[0] : demand, area };
  });
}

/** Each thing once, in the input's order. A tie is as the area of its `from` lists it. */
export function joinAreas(areas: readonly AreaSpec[]): Required<AreaSpec> {
  const all = <T extends { index: number; from?: BusId; tie?: unknown }>(pick: (area: AreaSpec) => T[] | undefined): T[] =>
    areas
      .flatMap((area) => {
        const own = new Set(area.buses.map(({ id }) => id));
        return (pick(area) ?? []).filter(({ tie, from }) => !tie || own.has(from!));
      })
      .sort((a, b) => a.index - b.index);
  return {
    buses: all(({ buses }) => buses),
    branches: all(({ branches }) => branches),
    generators: all(({ generators }) => generators),
    transfers: all(({ transfers }) => transfers),
    stores: all(({ stores }) => stores),
  };
}

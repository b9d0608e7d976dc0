/** `--network dc`: the agent that holds a case's buses, loads and branches. */
import type { Branch, GridSpec } from '../../../problem/grid.js';
import { islandsOf } from '../../../models/grid/islands.js';
import { sum } from '../../../math/vector.js';
import type { AgentInput } from '../../input.js';
import { grouped, listed } from '../../wording.js';
import type { DcModel } from '../options.js';
import { shareDemand } from '../shares.js';

export const NETWORK_ID = 'network';

interface Unit {
  id: string;
  bus: number;
  min: number;
  max: number;
}

/** `demand` takes the place of the sum of the loads. Each island's generators start by sharing its own load. */
export function gridOf(buses: GridSpec['buses'], branches: Branch[], units: Unit[], demand?: number): GridSpec {
  const total = sum(buses.map(({ load }) => load));
  const scale = demand === undefined || total === 0 ? 1 : demand / total;
  const starts = new Map<Unit, number>();
  for (const { load, members } of islandsWith(units, { buses, branches })) {
    if (members.length > 0) shareDemand(scale * load, members).forEach((share, index) => starts.set(members[index], share));
  }
  return { buses, branches, generators: units.map((unit) => ({ id: unit.id, bus: unit.bus, start: starts.get(unit)! })) };
}

export function networkAgent(grid: GridSpec, demand: number): AgentInput {
  return { id: NETWORK_ID, cost: { type: 'linear', b: 0 }, min: 0, max: 0, demand, grid };
}

export function networkNotes(grid: GridSpec, model: DcModel, hasDcLines: boolean): string[] {
  const branchModel = model === 'powermodels' ? ", with PowerModels' branch model, which has no taps or phase shifts" : '';
  const notes = [`This is DC optimal power flow${branchModel}: losses, AC flow and switching units on and off are not modelled.`];
  if (hasDcLines) return notes;
  const islands = islandsWith(grid.generators, grid);
  const supplied = islands.filter(({ members }) => members.length > 0);
  if (supplied.length > 1) notes.push(`The grid has ${grouped(supplied.length)} islands with generators, and each balances on its own.`);
  const cutOff = islands.filter(({ members, load }) => members.length === 0 && load !== 0).flatMap(({ ids }) => ids.map(String));
  if (cutOff.length > 0) notes.push(`No generator can reach the load on ${cutOff.length > 1 ? 'buses' : 'bus'} ${listed(cutOff)}.`);
  return notes;
}

function islandsWith<T extends { bus: number }>(
  units: T[],
  grid: Pick<GridSpec, 'buses' | 'branches'>,
): { ids: number[]; load: number; members: T[] }[] {
  const islands = islandsOf(grid).map((positions) => {
    const buses = positions.map((position) => grid.buses[position]);
    return { ids: buses.map(({ id }) => id), load: sum(buses.map(({ load }) => load)), members: [] as T[] };
  });
  const byBus = new Map(islands.flatMap((island) => island.ids.map((id) => [id, island] as const)));
  for (const unit of units) byBus.get(unit.bus)!.members.push(unit);
  return islands;
}

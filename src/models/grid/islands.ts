import { components } from '../../math/graph.js';
import type { GridSpec } from '../../problem/grid.js';

/** The groups of buses that branches in service join, as positions in ascending order. They are ordered by their first buses. */
export function islandsOf({ buses, branches }: Pick<GridSpec, 'buses' | 'branches'>): number[][] {
  const positions = new Map(buses.map(({ id }, position) => [id, position]));
  const inService = branches.filter(({ susceptance }) => susceptance !== 0);
  return components(
    buses.length,
    inService.map(({ from, to }) => [positions.get(from)!, positions.get(to)!]),
  );
}

/** What a single-bus dispatch would do to the grid that it left out. */
import type { Branch, GridSpec } from '../../problem/grid.js';
import { PowerFlow, SingularGrid } from '../../models/grid/power-flow.js';
import { sum } from '../../math/vector.js';
import type { PeriodResult, Result } from '../../solver/result.js';
import { grouped, plural } from '../../output/format.js';
import { AT_LIMIT } from './facts.js';

/** MW. It keeps rounding from counting against a bound of 0. */
const NEGLIGIBLE = 1e-6;

const isOver = ({ min = -Infinity, max = Infinity }: Branch, flow: number): boolean =>
  flow > max + AT_LIMIT * Math.abs(max) + NEGLIGIBLE || flow < min - AT_LIMIT * Math.abs(min) - NEGLIGIBLE;

/** How many lines are overloaded. Undefined where that cannot be told, as when an agent has joined that is on no bus. */
function overloadsOf(grid: GridSpec, powerFlow: PowerFlow, { agents }: PeriodResult): number | 'islands' | undefined {
  const busOf = new Map(grid.generators.map(({ id, bus }) => [id, powerFlow.positionOf(bus)]));
  if (agents.some(({ id, allocation }) => !busOf.has(id) || allocation.length !== 1)) return undefined;
  const outputs = agents.map(({ allocation }) => allocation[0]);
  // The demand may have been changed since the case was read, and the outputs add up to it.
  const scale = sum(outputs) / sum(grid.buses.map(({ load }) => load));
  if (!Number.isFinite(scale)) return undefined;
  const injections = Float64Array.from(grid.buses, ({ load }) => -scale * load);
  agents.forEach(({ id }, index) => (injections[busOf.get(id)!] += outputs[index]));

  const mismatches = new Float64Array(powerFlow.islandCount);
  injections.forEach((injection, bus) => (mismatches[powerFlow.islandOf[bus]] += injection));
  if (mismatches.some((mismatch) => Math.abs(mismatch) > AT_LIMIT * sum(outputs.map(Math.abs)))) return 'islands';
  return powerFlow.flows(injections).filter((flow, branch) => isOver(grid.branches[branch], flow)).length;
}

function overloadNote(grid: GridSpec, result: Result): string | undefined {
  const powerFlow = new PowerFlow(grid);
  const found = (result.periods ?? [result]).map((period) =>
    period.status === 'converged' ? overloadsOf(grid, powerFlow, period) : undefined,
  );
  if (found.includes('islands'))
    return 'This dispatch moves power between islands that no line joins; --network dc balances each on its own, and respects the line limits.';
  const counts = found.filter((count) => typeof count === 'number');
  if (counts.length === 0 || grid.branches.every(({ min, max }) => (min ?? max) === undefined)) return undefined;
  const most = counts.reduce((a, b) => Math.max(a, b));
  if (most === 0) return 'This dispatch overloads no line in DC power flow; --network dc makes sure of that, and gives the flows.';
  const when = result.periods ? ` in period ${grouped(found.indexOf(most) + 1)}, its worst` : '';
  return `This dispatch overloads ${plural(most, 'line')} in DC power flow${when}; --network dc respects the line limits.`;
}

/** Adds to the result's notes how many lines its dispatch overloads, if there is a grid and that can be told. */
export function noteOverloads(result: Result, grid: GridSpec | undefined): Result {
  try {
    const note = grid && overloadNote(grid, result);
    if (note && !result.notes.includes(note)) result.notes = [...result.notes, note];
  } catch (error) {
    if (!(error instanceof SingularGrid)) throw error;
  }
  return result;
}

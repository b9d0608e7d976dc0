/**
 * A proof that there is no least cost: a feasible point, and a ray that every agent may follow for ever,
 * that keeps every row within its bounds, and along which the cost falls.
 */
import { sum } from '../math/vector.js';
import type { Inquiry } from '../protocol/coordinator/poll.js';
import { PriceSearch, type Probe, type SearchSpace } from './price-search.js';
import { excessOver } from './rows.js';

/** The `reason` of a run that has `diverged` because there is no optimum. */
export const UNBOUNDED =
  'The problem is unbounded: the cost falls without limit as agents trade more. Give them a min or a max, or costs that curve.';

const SETTINGS = {
  /** Each search may take this many probes, and so many more for each row. */
  probes: { least: 60, perRow: 12 },
  /** A row is met if it is off by this share of its own terms, or by the second share of its size in the problem. */
  ofVolume: 1e-9,
  ofSize: 1e-15,
  /** The fall in cost must be this many times what the rows' errors are worth. */
  safety: 10,
  /** Fine enough for the fall in cost along a ray, which goes with the square of a difference in price. */
  precision: 1e-24,
};

/** `bounded` says that no ray is left to find. With `climb`, there is a ray, but prices went that way in search of a feasible point. */
export type RayFinding = 'unbounded' | 'bounded' | 'unknown' | { climb: Float64Array };

const meetsRows = ({ rows }: Probe): boolean =>
  rows.every((row) => excessOver(row) <= SETTINGS.ofVolume * row.volume + SETTINGS.ofSize * row.size);

function isRay(probe: Probe): boolean {
  const error = sum(probe.rows.map((row, r) => Math.abs(probe.price[r]) * (excessOver(row) + Number.EPSILON * row.volume)));
  return meetsRows(probe) && probe.cost < -SETTINGS.safety * error;
}

const standsStill = ({ rows, cost }: Probe): boolean => cost === 0 && rows.every(({ volume }) => volume === 0);

export function* lookForRay(space: SearchSpace): Inquiry<RayFinding> {
  const probes = SETTINGS.probes.least + SETTINGS.probes.perRow * space.rows.length;
  const none = new Float64Array(space.rows.length);
  const [rays, points] = [new PriceSearch(space, 'ray', SETTINGS.precision), new PriceSearch(space, 'any', SETTINGS.precision)];
  const ray = yield* rays.run(none, probes, (probe) => isRay(probe) || standsStill(probe));
  if (!ray || !isRay(ray)) return ray && standsStill(ray) ? 'bounded' : 'unknown';
  if (!(yield* rays.confirm(SETTINGS.ofVolume))) return 'unknown';
  const point = yield* points.run(none, probes, meetsRows);
  if (point && !meetsRows(point)) return { climb: point.price };
  return point && (yield* points.confirm(SETTINGS.ofVolume)) ? 'unbounded' : 'unknown';
}

import { crossing } from './crossing.js';
import { type Placement, sizeOf, total } from './problem.js';

/** An agent that would take this many times the typical allocation counts as taking any amount. */
const HORIZON = 1e30;

/**
 * Finds the best allocation of coordinate j while the others stay as they are, by searching for the price
 * at which supply meets demand. Returns false if the cost falls without bound.
 */
export function clearMarket(placements: Placement[], j: number, demand: number): boolean {
  // What each agent supplies at the highest price known to be too low, and at the lowest known to be too high.
  const low = Float64Array.from(placements, ({ min }) => min[j]);
  const high = Float64Array.from(placements, ({ max }) => max[j]);
  if (demand <= total(low)) high.set(low);
  else if (demand >= total(high)) low.set(high);
  else if (!bracketSupply(placements, j, demand, low, high)) return false;
  share(placements, j, demand, low, high);
  return true;
}

/** Draws `low` and `high` together until their prices are neighbouring numbers, or one price clears the market. */
function bracketSupply(placements: Placement[], j: number, demand: number, low: Float64Array, high: Float64Array): boolean {
  const size = sizeOf(placements, j);
  const supply = new Float64Array(placements.length);
  let bounded = true;

  const excessAt = (price: number): number => {
    let magnitude = 0;
    placements.forEach((placement, i) => {
      const start = Math.min(Math.max(placement.x[j], low[i]), high[i]);
      const stride = Math.max(size, Math.abs(start));
      supply[i] =
        low[i] === high[i] ? low[i] : crossing((x) => placement.slopeAt(j, x) - price, start, stride, low[i], high[i], HORIZON * size);
      magnitude += Math.abs(supply[i]);
    });
    const excess = total(supply) - demand;
    // NaN means that one agent would sell without end what another would buy without end.
    bounded = !Number.isNaN(excess);
    if (!bounded) return 0;
    const side = Number.isFinite(excess) && Math.abs(excess) <= Number.EPSILON * magnitude ? 0 : excess;
    if (side <= 0) low.set(supply);
    if (side >= 0) high.set(supply);
    return side;
  };

  const slopes = Float64Array.from(placements, (placement) => placement.slopeAt(j, placement.x[j]))
    .filter(Number.isFinite)
    .sort();
  const median = slopes[slopes.length >> 1] ?? 0;
  const spread = Math.max(slopes[slopes.length - 1] - median, median - slopes[0]);
  crossing(excessAt, median, Math.min(spread || Infinity, Math.abs(median) || spread || 1), -Infinity, Infinity, Infinity);
  return bounded;
}

/** Anything between `low` and `high` is optimal. Agents stay put if they can, and share the rest by the room they have. */
function share(placements: Placement[], j: number, demand: number, low: Float64Array, high: Float64Array): void {
  const base = Float64Array.from(placements, ({ x }, i) => Math.min(Math.max(x[j], low[i]), high[i]));
  const rest = demand - total(base);
  const ends = rest > 0 ? high : low;
  const rooms = ends.map((end, i) => Math.abs(end - base[i]));
  const weights = rooms.includes(Infinity) ? rooms.map((room) => (room === Infinity ? 1 : 0)) : rooms;
  const weight = total(weights);
  const exhausted = Math.abs(rest) >= total(rooms);
  placements.forEach((placement, i) => {
    placement.x[j] = exhausted ? ends[i] : placement.within(j, base[i] + rest * (weights[i] / weight));
  });
}

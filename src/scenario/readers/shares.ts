/**
 * Splits a total demand among units. Only the sum bears on the optimum, but a split that puts
 * every unit at the same fraction of its range starts the swarm at a feasible point.
 * Where there is none, or a range is infinite, the shares are equal.
 */
export function shareDemand(total: number, units: readonly { min: number; max: number }[]): number[] {
  const sum = (values: number[]): number => values.reduce((subtotal, value) => subtotal + value, 0);
  const ranges = units.map(({ min, max }) => max - min);
  const span = sum(ranges);
  const fraction = (total - sum(units.map(({ min }) => min))) / span;
  // Stand-ins for infinity, such as a min of −1e30, would round the total away.
  const sound = units.every(({ min }) => Math.abs(min) <= 1e6 * Math.abs(total) || min === 0);
  const fits = Number.isFinite(span) && sound && fraction >= 0 && fraction <= 1;
  const shares = units.map(({ min }, index) => (fits ? min + fraction * ranges[index] : total / units.length));

  const widest = ranges.reduce((best, range, index) => (range > ranges[best] ? index : best), 0);
  shares[widest] += total - sum(shares);
  return shares;
}

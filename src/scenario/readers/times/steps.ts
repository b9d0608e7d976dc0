/** How far each time lies after the one before it, once a new day or a change of clocks is allowed for. */
import { typical } from '../table-numbers.js';
import { DAY, distinct, HOUR, rangeOf, type Timeline } from './timeline.js';

/** Clocks change in spring and in autumn, in a night before or after a Sunday. With no date, only the hour can be checked. */
function mayChangeClocks(time: number, dated: boolean): boolean {
  const later = new Date((time + 2 * HOUR) * 60_000);
  return (
    later.getUTCHours() < 6 && (!dated || ([2, 3, 8, 9, 10].includes(new Date(time * 60_000).getUTCMonth()) && later.getUTCDay() <= 1))
  );
}

/** For the rows in this `order`. */
export function stepsOf(order: number[], { times: all, dated, cycle, scale }: Timeline): { steps: number[]; clocksChange: boolean } {
  const times = order.map((at) => all[at]);
  const raw = times.slice(1).map((time, row) => Math.round(1e6 * (time - times[row])) / 1e6);
  // Of two steps the shorter is the usual one.
  const usual = -typical(raw.filter((step) => step > 0).map((step) => -step));
  const [least, most] = rangeOf(times);
  const repeats = distinct(times) < times.length;
  let changedAt: number | undefined;
  let isPastMidnight = false;
  const steps = raw.map((step, row) => {
    const isAnHourOff = scale === 'minutes' && usual <= HOUR && Math.abs(step - usual) === HOUR;
    const isLongDay = step < usual && raw.length * usual >= 22 * HOUR;
    const isLongSince = Math.abs(times[row] - (changedAt ?? Infinity)) > 90 * DAY;
    if (isAnHourOff && (dated || isLongDay) && isLongSince && mayChangeClocks(times[row], dated)) {
      changedAt = times[row];
      return usual;
    }
    // A trading day keeps its date past midnight.
    if (usual < DAY / 2 && step === usual + (isPastMidnight ? DAY : -DAY) && cycle !== DAY) {
      isPastMidnight = !isPastMidnight;
      return usual;
    }
    const startsAgain = -step >= cycle / 2 || (!dated && repeats && times[row] === most && times[row + 1] === least);
    return step >= 0 || !startsAgain ? step : cycle === DAY ? step + DAY || usual : usual;
  });
  return { steps, clocksChange: changedAt !== undefined };
}

import { roundsOfPeriod } from '../../problem/timetable.js';
import { type RunSettings, timedOf } from '../../solver/settings.js';

const MAX_MARKS = 100;

export interface TimeMark {
  round: number;
  time: string;
}

/** Where a profile is spread over the rounds: some of its times, evenly spaced, with the rounds in which they begin. */
export function timeMarksOf(settings: RunSettings): TimeMark[] | undefined {
  const [{ times, dimension }, timed] = [settings, timedOf(settings)];
  if (!times || !timed || dimension > 1) return undefined;
  const [stride, length] = [Math.ceil(times.length / MAX_MARKS), roundsOfPeriod(timed, times.length)];
  return times.flatMap((time, period) => (period % stride === 0 ? [{ round: Math.ceil(period * length), time }] : []));
}

export const timeBefore = (marks: readonly TimeMark[], round: number): string | undefined =>
  marks.findLast((mark) => mark.round <= round)?.time;

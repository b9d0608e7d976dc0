/** The charts of what a run found, for the report and the dashboard. One that would say nothing is left out. */
import { sum } from '../../math/vector.js';
import { formatterFor, grouped, plural } from '../../output/format.js';
import type { Units } from '../../problem/spec.js';
import { COLOURS, type Picture } from '../shapes.js';
import { barChart } from './bar-chart.js';
import { colourOf, type PeriodChart, periodChart, spanOf } from './period-chart.js';
import { axisOf, type Bounded, boundedText, labelOf, type Period } from './periods.js';
import { demandOf, groupsOf, isFlat, pricesOf, type Series, sizeOf } from './series.js';
import { timeBefore, type TimeMark } from './time-marks.js';

const MOST = { groups: COLOURS.length, buses: 6, constraintBars: 12, constraintCharts: 6 };

export interface Drawing {
  /** The name of the exported files. */
  name: string;
  title: string;
  caption: string;
  picture: Picture;
  /** What is drawn, with a header. */
  data: (string | number)[][];
}

type Heading = Pick<Drawing, 'name' | 'title' | 'caption'>;

export const withUnit = (name: string, unit?: string): string => (unit === undefined ? name : `${name}, ${unit}`);
const someOf = (shown: number, all: number): string => (all > shown ? ` These are the first ${shown} of ${grouped(all)}.` : '');

function overPeriods(heading: Heading, chart: PeriodChart, names: readonly (string | number)[], width: number): Drawing {
  const all = [chart.stack, chart.lines, chart.references].flatMap((series = []) => series);
  const span = spanOf(names.length);
  const rows = names.map((name, t) => [name, ...all.map(({ values }) => (Number.isFinite(values[t]) ? values[t] : ''))]);
  return {
    ...heading,
    caption: heading.caption + (span > 1 ? ` Each step is the mean of ${span} values.` : ''),
    picture: periodChart(chart, width),
    data: [['rounds' in chart.across ? 'round' : 'period', ...all.map(({ name }) => name)], ...rows],
  };
}

function scheduleHeading(periods: readonly Pick<Period, 'plants'>[], stack: readonly Series[]): Heading {
  const [{ length }, outputs] = [periods[0].plants, stack.flatMap(({ values }) => values)];
  const isSigned = sizeOf(outputs.filter((output) => output < 0)) > 1e-3 * sizeOf(outputs);
  const what = length > stack.length ? `${plural(length, 'output')} in ${stack.length} groups, stacked.` : 'The outputs, stacked.';
  return { name: 'schedule', title: 'Schedule', caption: what + (isSigned ? ' What is taken, as when a store charges, is below 0.' : '') };
}

/** The outputs of a swarm that follows a moving demand, in some of its rounds. */
export function scheduleByRound(
  rows: readonly (Pick<Period, 'plants' | 'demand'> & { round: number })[],
  { units = {}, marks }: { units?: Units; marks?: TimeMark[] },
  width: number,
): Drawing {
  const [stack, rounds] = [groupsOf(rows, 'output', MOST.groups), rows.map(({ round }) => round)];
  const chart = {
    across: { title: marks ? '' : 'round k', rounds, marks },
    title: withUnit('output', units.allocation),
    stack,
    references: demandOf(rows),
  };
  const drawing = overPeriods(scheduleHeading(rows, stack), chart, rounds, width);
  if (marks) drawing.data.forEach((row, k) => row.splice(1, 0, k === 0 ? 'after' : timeBefore(marks, rounds[k - 1])!));
  return drawing;
}

function outputBars(period: Period, { allocation }: Units, width: number): Drawing[] {
  const groups = groupsOf([period], 'output', MOST.groups);
  const outputs = groups.map(({ values }) => values[0]);
  const format = formatterFor(outputs);
  const amount = (value: number): string => [format(value), allocation].filter(Boolean).join(' ');
  const bars = groups.map((group, k) => ({ name: group.name, value: outputs[k], note: amount(outputs[k]), colour: colourOf(group, k) }));
  const caption = `In all ${amount(sum(outputs.map((output) => output || 0)))}${period.demand === undefined ? '' : `, for a demand of ${amount(period.demand)}`}.`;
  const data = [['id', 'output'], ...bars.map(({ name, value }) => [name, Number.isNaN(value) ? '' : value])];
  return bars.length > 1 ? [{ name: 'schedule', title: 'Outputs', caption, picture: barChart(bars, width), data }] : [];
}

function constraintBars(constraints: readonly Bounded[], width: number): Drawing {
  const shown = constraints.slice(0, MOST.constraintBars);
  const bars = shown.map((own) => {
    const marks = [own.min, own.max].filter((bound) => bound !== undefined);
    return { name: own.id, value: own.value, note: boundedText(own), colour: COLOURS[0], marks };
  });
  return {
    name: 'constraints',
    title: 'Constraints',
    caption: `Each against its bound. A price is what one more unit of room would save.${someOf(shown.length, constraints.length)}`,
    picture: barChart(bars, width),
    data: [
      ['id', 'value', 'min', 'max', 'price'],
      ...shown.map(({ id, value, min = '', max = '', price = '' }) => [id, value, min, max, price]),
    ],
  };
}

export function drawingsOf(periods: readonly Period[], units: Units = {}, width: number): Drawing[] {
  const [first] = periods;
  if (periods.some(({ status }) => status === 'diverged')) return [];
  if (periods.length === 1)
    return [...outputBars(first, units, width), ...(first.constraints.length > 0 ? [constraintBars(first.constraints, width)] : [])];

  const across = axisOf(periods);
  const drawn = (heading: Heading, chart: Omit<PeriodChart, 'across'>): Drawing =>
    overPeriods(heading, { ...chart, across }, periods.map(labelOf), width);
  const stack = groupsOf(periods, 'output', MOST.groups);
  const drawings = [
    drawn(scheduleHeading(periods, stack), { title: withUnit('output', units.allocation), stack, references: demandOf(periods) }),
  ];

  const prices = pricesOf(periods, MOST.buses);
  const caption = `The cost of one more unit of demand${prices.length > 1 ? ', which congested lines make differ by bus' : ''}.`;
  if (!isFlat(prices.flatMap(({ values }) => values)))
    drawings.push(drawn({ name: 'prices-by-period', title: 'Prices', caption }, { title: withUnit('price', units.price), lines: prices }));

  // A store keeps its colour from the schedule, if all of them have one there.
  const stores = groupsOf(periods, 'energy', MOST.groups);
  const places = stores.map((store) => stack.findIndex(({ name, colour }) => name === store.name && !colour));
  if (!places.includes(-1)) stores.forEach((store, k) => (store.colour = COLOURS[places[k] % COLOURS.length]));
  const storage = { name: 'storage', title: 'Stored energy', caption: 'What is held at the end of each period.' };
  if (!stores.every(({ values }) => isFlat(values)))
    drawings.push(drawn(storage, { title: withUnit('energy', units.energy), lines: stores, atEnds: true }));

  // A sum over all coordinates has one value, unless a profile solves the problem again and again.
  const { constraints } = periods.find((period) => period.constraints.length > 0) ?? first;
  const isOnce = ({ overall }: Bounded): boolean => overall && first.coordinate === undefined;
  const once = constraints.filter(isOnce);
  if (once.length > 0) drawings.push(constraintBars(once, width));
  const varying = constraints.flatMap((own, k) => (isOnce(own) ? [] : [k]));
  for (const k of varying.slice(0, MOST.constraintCharts)) {
    const series = (name: 'value' | 'min' | 'max'): Series => ({
      name,
      values: periods.map((period) => period.constraints[k]?.[name] ?? NaN),
    });
    const references = [series('min'), series('max')].filter(({ values }) => values.some(Number.isFinite));
    const caption = `Against its bound.${someOf(MOST.constraintCharts, varying.length)}`;
    drawings.push(
      drawn(
        { name: `constraint-${k + 1}`, title: `Constraint ${constraints[k].id}`, caption },
        { title: 'value', lines: [series('value')], references },
      ),
    );
  }
  return drawings;
}

/** The page of `allot sweep --out`. */
import type { Sweep } from '../sweep/row.js';
import { errorMeasures, type Group, groupBy, groupsOf, type Measure, measuresOf, spreadOf, valueText } from '../sweep/summary.js';
import { sweepCells, sweepHeading, sweepNotes } from '../sweep/text.js';
import { shortened } from '../../display/shapes.js';
import { type Line, lineChart } from './line-chart.js';
import { type Figure, figures, footnotes, page, section, tableBlock } from './page.js';
import type { Axis } from '../../display/scale.js';
import { errorBytesFigure } from './tracking-figure.js';

/** More lines than this cannot be told apart, so they go on to another figure. */
const SERIES_PER_FIGURE = 8;
/** Values that span this factor get a logarithmic axis. */
const WIDE = 100;
/** In shares of the horizontal axis: the room at its ends, and half the width of a bar's cap. */
const MARGIN = 0.04;
const CAP = 0.008;
const CATEGORY_CHARACTERS = 56;

interface Across {
  name: string;
  axis: Axis;
  placeOf(group: Group): number;
  /** The place that lies this share of the axis further on. */
  beside(place: number, share: number): number;
}

const extent = (values: number[]): [number, number] => [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];

/** The last name that takes several numbers, or else the last name, with its values side by side. */
function acrossOf(names: string[], groups: Group[]): Across {
  const valuesOf = (name: string): unknown[] => [...new Set(groups.map(({ values }) => values[name]))];
  const numeric = names.findLast((name) => valuesOf(name).length > 1 && valuesOf(name).every((value) => typeof value === 'number'));
  if (numeric !== undefined) {
    const [low, high] = extent(valuesOf(numeric) as number[]);
    const log = low > 0 && high >= WIDE * low;
    const beside: Across['beside'] = (place, share) => (log ? place * (high / low) ** share : place + share * (high - low));
    const axis = { label: numeric, log, min: beside(low, -MARGIN), max: beside(high, MARGIN) };
    return { name: numeric, axis, placeOf: ({ values }) => values[numeric] as number, beside };
  }
  const name = names.findLast((other) => valuesOf(other).length > 1) ?? names.at(-1)!;
  const texts = [...new Set(groups.map(({ values }) => valueText(values[name])))];
  const format = (place: number): string => shortened(texts[place] ?? '', Math.max(8, Math.floor(CATEGORY_CHARACTERS / texts.length)));
  return {
    name,
    axis: { label: name, whole: true, min: -0.5, max: texts.length - 0.5, format },
    placeOf: ({ values }) => texts.indexOf(valueText(values[name])),
    beside: (place, share) => place + share * texts.length,
  };
}

/** A line through the medians, broken where some seed did not get there, and a bar over the seeds at each point. */
function linesOf([label, groups]: [string, Group[]], colour: number, measure: Measure, { axis, placeOf, beside }: Across): Line[] {
  const stretches: [number, number][][] = [[]];
  const bars: Line[] = [];
  for (const group of groups.toSorted((a, b) => placeOf(a) - placeOf(b))) {
    const [x, spread] = [placeOf(group), spreadOf(group, measure)];
    // Nothing lies between two categories.
    if (!spread?.complete || axis.whole) stretches.push([]);
    if (!spread?.complete) continue;
    stretches.at(-1)!.push([x, spread.median]);
    const cap = (y: number): [number, number][] => [-CAP, CAP, 0].map((share) => [beside(x, share), y]);
    bars.push({ colour, points: [spread.least, spread.median, spread.most].flatMap((y) => [[x, y] as const, ...cap(y)]) });
  }
  return [...stretches.map((points, index) => ({ label: (index === 0 && label) || undefined, colour, dash: colour, points })), ...bars];
}

function figureOf(measure: Measure, series: [string, Group[]][], across: Across, part: number): Figure[] {
  const lines = series.flatMap((one, colour) => linesOf(one, colour, measure, across));
  const heights = lines.flatMap(({ points }) => points.map(([, y]) => y));
  if (heights.length === 0) return [];
  const [low, high] = extent(heights);
  const y: Axis = { label: measure.label, ...(low > 0 && high >= WIDE * low ? { log: true } : { min: 0 }), format: measure.format };
  const points = series.flatMap(([label, groups]) => groups.map((group) => ({ label, group, spread: spreadOf(group, measure) })));
  const rows = points.flatMap(({ label, group: { values }, spread }) => {
    const x = values[across.name];
    return spread?.complete ? [[label, typeof x === 'number' ? x : valueText(x), spread.median, spread.least, spread.most]] : [];
  });
  const gaps = rows.length < points.length ? ' A point is left out unless every seed got there.' : '';
  return [
    {
      name: `${measure.name}${part > 0 ? `-${part + 1}` : ''}`,
      title: `${measure.label[0].toUpperCase()}${measure.label.slice(1)} against ${across.name}`,
      caption: `Medians over the seeds, with bars from the least to the most.${gaps}`,
      chart: lineChart(across.axis, y, lines),
      data: [['series', across.name, 'median', 'least', 'most'], ...rows],
    },
  ];
}

function sweepFigures(sweep: Sweep): Figure[] {
  const groups = groupsOf(sweep);
  if (sweep.names.length === 0 || groups.length === 0) return [];
  const across = acrossOf(sweep.names, groups);
  const others = sweep.names.filter((name) => name !== across.name);
  const labelOf = ({ values }: Group): string =>
    others.map((name) => `${typeof values[name] === 'string' ? '' : `${name} = `}${valueText(values[name])}`).join(', ');
  const series = groupBy(groups, labelOf);
  const parts = Array.from({ length: Math.ceil(series.length / SERIES_PER_FIGURE) }, (_, part) =>
    series.slice(part * SERIES_PER_FIGURE, (part + 1) * SERIES_PER_FIGURE),
  );
  return measuresOf(sweep).flatMap((measure) => parts.flatMap((some, part) => figureOf(measure, some, across, part)));
}

/** The bands make one line and the rates another, for each combination of the other names. */
function trackingFigures(sweep: Sweep): Figure[] {
  const [errors] = errorMeasures(sweep);
  const sizes = measuresOf(sweep).find(({ name }) => name === 'bytes')!;
  const others = sweep.names.filter((name) => name !== 'track' && name !== 'every');
  const points = groupsOf(sweep).flatMap((group) => {
    const [error, bytes] = [errors && spreadOf(group, errors), spreadOf(group, sizes)];
    const { values } = group;
    const kind = values.every ? 'periodic rates' : values.track ? 'bands' : 'as given';
    const series = [kind, ...others.map((name) => `${name} = ${valueText(values[name])}`)].join(', ');
    return error?.complete
      ? [{ series, setting: valueText(values.every ?? values.track ?? ''), bytes: bytes!.median, error: error.median }]
      : [];
  });
  return errorBytesFigure(points);
}

export function sweepReport(sweep: Sweep): string {
  const drawn = [...trackingFigures(sweep), ...sweepFigures(sweep)];
  return page(sweep.name, `A sweep: ${sweepHeading(sweep)}.`, [
    ...(drawn.length > 0 ? [section('Medians and spread', figures(drawn))] : []),
    section('Every combination', tableBlock(sweepCells(sweep)), footnotes(sweepNotes(sweep))),
  ]);
}

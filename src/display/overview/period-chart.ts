/** Stacked areas and lines over periods or rounds. */
import { sum } from '../../math/vector.js';
import { formatterFor, grouped } from '../../output/format.js';
import { scaleOf } from '../scale.js';
import { COLOURS, neutralPath, type Picture, pixel, type Shape, shortened, text, textWidth } from '../shapes.js';
import type { Series } from './series.js';
import { timeBefore, type TimeMark } from './time-marks.js';

const PLOT = { top: 8, height: 220, right: 12 };
const LEGEND = { line: 19, key: 18, characters: 30 };
const MAX_LABEL = 16;
/** More periods than this are drawn as the means of neighbours. */
const MAX_STEPS = 400;
/** Labels and means go by this many periods, or by a multiple of the last, which suits hours and quarters of an hour. */
const STRIDES = [1, 2, 3, 4, 6, 12, 24];

const strideFor = (least: number): number => STRIDES.find((some) => some >= least) ?? 24 * Math.ceil(least / 24);
/** How many periods make one step of a chart. */
export const spanOf = (periods: number): number => strideFor(periods / MAX_STEPS);

/** A label stands in the middle of its period. With more periods than this, a time of day stands where its period begins. */
const FEW_PERIODS = 8;

interface Label {
  share: number;
  text: string;
}

export interface PeriodChart {
  /** The horizontal axis: a label for each period, or the round in which each begins. */
  across: { title: string; labels: string[] } | { title: string; rounds: number[]; marks?: TimeMark[] };
  title: string;
  /** What is negative is stacked downwards. */
  stack?: Series[];
  lines?: Series[];
  /** Dashed, such as a demand or a bound. */
  references?: Series[];
  /** The lines' values are those at the end of each period, and not all through it. */
  atEnds?: boolean;
}

export const colourOf = ({ colour }: Series, position: number): string => colour ?? COLOURS[position % COLOURS.length];

/** Where each period begins and the last ends, from 0 to 1, and every label that the axis could have. */
function placesOf(across: PeriodChart['across']): { edges: number[]; labels: Label[] } {
  if ('labels' in across) {
    const { length } = across.labels;
    const offset = length > FEW_PERIODS && across.labels[0].includes(':') ? 0 : 0.5;
    return {
      edges: Array.from({ length: length + 1 }, (_, t) => t / length),
      labels: across.labels.map((text, t) => ({ share: (t + offset) / length, text })),
    };
  }
  const ends = [...across.rounds, across.rounds.at(-1)! + 1];
  const { share, ticks } = scaleOf({ label: '', whole: true, min: ends[0], max: ends.at(-1) }, []);
  const labels = across.marks?.map(({ round, time }) => ({ value: round, text: time })) ?? ticks;
  return {
    edges: ends.map(share),
    labels: labels.map(({ value, text }) => ({ share: share(value), text })).filter(({ share }) => share >= 0 && share <= 1),
  };
}

/** As many as fit on an axis of this length. */
function thinned(all: readonly Label[], length: number): Label[] {
  const labels = all.map(({ share, text }) => ({ share, text: shortened(text, MAX_LABEL) }));
  const room = labels.length > 1 ? length * (labels[1].share - labels[0].share) : length;
  const needed = (labels.reduce((most, { text }) => Math.max(most, textWidth(text)), 0) + 10) / (room || length / labels.length);
  const fits = ({ share, text }: Label): boolean => length * share + textWidth(text) / 2 <= length + PLOT.right;
  return labels.filter((label, k) => k % strideFor(needed) === 0 && fits(label));
}

function legend(keys: [name: string, draw: (d: string) => Shape][], top: number, width: number): Picture {
  let [x, y] = [8, top + LEGEND.line / 2];
  const shapes = keys.flatMap(([name, draw]) => {
    const shown = shortened(name, LEGEND.characters);
    if (x > 8 && x + LEGEND.key + 5 + textWidth(shown) > width) [x, y] = [8, y + LEGEND.line];
    const entry = [draw(`M${x} ${y}h${LEGEND.key}`), text(x + LEGEND.key + 5, y, shown, { 'text-anchor': 'start' })];
    x += LEGEND.key + 15 + textWidth(shown);
    return entry;
  });
  return { height: keys.length > 0 ? y + LEGEND.line / 2 + 2 : top, shapes };
}

export function periodChart({ across, title, atEnds, ...given }: PeriodChart, width: number): Picture {
  const names =
    'rounds' in across
      ? across.rounds.map((round) => `round ${grouped(round)}${across.marks ? `, after ${timeBefore(across.marks, round)}` : ''}`)
      : across.labels;
  const span = spanOf(names.length);
  const starts = Array.from({ length: Math.ceil(names.length / span) }, (_, step) => step * span);
  const mean = (values: number[]): number => sum(values) / values.length;
  const [stack, lines, references] = [given.stack, given.lines, given.references].map((all = []) =>
    all.map((series) => ({ ...series, values: starts.map((t) => mean(series.values.slice(t, t + span).filter(Number.isFinite))) })),
  );
  const levels = [starts.map(() => 0), starts.map(() => 0)];
  const layers = stack.map(({ values }) =>
    [Math.max, Math.min].map((part, side) => {
      const from = levels[side];
      return { from, to: (levels[side] = from.map((level, step) => level + part(0, values[step] || 0))) };
    }),
  );
  const drawn = [...(stack.length > 0 ? levels : atEnds ? [[0]] : []), ...[...lines, ...references].map(({ values }) => values)];
  const y = scaleOf({ label: title }, drawn.flat(), 0.04);
  const left = 28 + Math.max(14, ...y.ticks.map(({ text }) => textWidth(text)));
  const [length, bottom] = [width - left - PLOT.right, PLOT.top + PLOT.height];
  const { edges, labels } = placesOf(across);
  const ticks = thinned(labels, length);
  const xs = [...starts, names.length].map((t) => pixel(left + length * edges[t]));
  const up = (value: number): number => pixel(bottom - PLOT.height * y.share(value));

  const areas = layers.map((sides, k): Shape => {
    const outlines = sides
      .filter(({ from, to }) => to.some((level, step) => up(level) !== up(from[step])))
      .map(({ from, to }) => {
        const back = from.map((level, step) => `V${up(level)}H${xs[step]}`).reverse();
        return `M${xs[0]} ${up(from[0])}${to.map((level, step) => `V${up(level)}H${xs[step + 1]}`).join('')}${back.join('')}Z`;
      });
    return { tag: 'path', attributes: { 'data-series': stack[k].name, fill: colourOf(stack[k], k), d: outlines.join('') } };
  });
  const trace = (values: number[], sloped?: boolean): string =>
    values
      .map((value, step) => {
        if (Number.isNaN(value)) return '';
        const goesOn = step > 0 && !Number.isNaN(values[step - 1]);
        return sloped
          ? `${goesOn ? 'L' : 'M'}${xs[step + 1]} ${up(value)}`
          : `${goesOn ? 'V' : `M${xs[step]} `}${up(value)}H${xs[step + 1]}`;
      })
      .join('');
  // Earlier lines are thicker, so that they still show where later ones coincide with them.
  const line = (k: number, d: string, more = {}): Shape => ({
    tag: 'path',
    attributes: {
      stroke: colourOf(lines[k], k),
      'stroke-width': pixel(1.6 + (2 * (lines.length - 1 - k)) / lines.length),
      fill: 'none',
      d,
      ...more,
    },
  });
  const dashed = (d: string, more = {}): Shape => neutralPath('ink', d, { 'stroke-width': 1.6, 'stroke-dasharray': '5 2', ...more });
  const all = [...stack, ...lines, ...references];
  const format = formatterFor(all.flatMap(({ values }) => values));
  const pointers = starts.map((t, step): Shape => {
    const attributes = { x: xs[step], y: PLOT.top, width: pixel(xs[step + 1] - xs[step]), height: PLOT.height, fill: 'transparent' };
    return { tag: 'rect', attributes, title: [names[t], ...all.map(({ name, values }) => `${name}: ${format(values[step])}`)].join('\n') };
  });
  type Key = Parameters<typeof legend>[0][number];
  const keys = [
    ...stack.map((series, k): Key => [
      series.name,
      (d) => ({ tag: 'path', attributes: { stroke: colourOf(series, k), 'stroke-width': 11, d } }),
    ]),
    ...lines.map(({ name }, k): Key => [name, (d) => line(k, d)]),
    ...references.map(({ name }): Key => [name, dashed]),
  ];
  const key = legend(keys.length === 1 && title.startsWith(keys[0][0]) ? [] : keys, bottom + (across.title ? 46 : 28), width);
  const tickAt = (share: number): number => pixel(left + length * share);
  return {
    height: key.height,
    shapes: [
      neutralPath('grid', y.ticks.map(({ value }) => `M${left} ${up(value)}h${length}`).join('')),
      ...y.ticks.map((tick) => text(left - 6, up(tick.value), tick.text, { 'text-anchor': 'end' })),
      text(-PLOT.top - PLOT.height / 2, 9, shortened(title, 32), { transform: 'rotate(-90)' }),
      ...areas,
      ...lines.map(({ name, values }, k) => line(k, trace(values, atEnds), { 'data-series': name })),
      ...references.map(({ name, values }) => dashed(trace(values), { 'data-series': name })),
      neutralPath('faint', `M${left} ${bottom}h${length}${ticks.map(({ share }) => `M${tickAt(share)} ${bottom}v4`).join('')}`),
      ...ticks.map((tick) => text(Math.max(tickAt(tick.share), textWidth(tick.text) / 2), bottom + 14, tick.text)),
      text(left + length / 2, bottom + 33, across.title),
      ...pointers,
      ...key.shapes,
    ],
  };
}

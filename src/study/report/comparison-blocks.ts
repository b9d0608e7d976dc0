/** A comparison on the page: its table, the counterpart of the paper's figure 8, and error against bytes. */
import type { ErrorPoint } from '../run-to-target.js';
import type { Comparison } from '../compare.js';
import { comparisonCells, comparisonNotes, headline, targetText } from '../comparison-text.js';
import { type Curve, curveFigure, levelCurve, ROUNDS, thinningNote, TRUE_ERROR } from './curve-figure.js';
import { lineChart } from './line-chart.js';
import { html, type Markup } from './markup.js';
import { type Figure, figures, footnotes, paragraph, tableBlock } from './page.js';
import type { Axis } from '../../display/scale.js';
import { bytesText, errorBytesFigure } from './tracking-figure.js';

/** Runs that never arrive are drawn this far past the slowest that did, and this far above the first error. */
const ROOM_FOR_ROUNDS = 1.5;
const ROOM_FOR_ERROR = 100;

interface ErrorCurve extends Curve {
  name: string;
  points: readonly ErrorPoint[];
}

export function bytesFigure(caption: string, y: Axis, curves: readonly ErrorCurve[]): Figure {
  const x: Axis = { label: 'bytes so far', log: true, format: bytesText };
  const rows = curves.flatMap(({ name, points }) => points.map(({ round, bytes, value }) => [name, round, bytes, value]));
  return {
    name: 'error-by-bytes',
    title: 'Error against bytes',
    caption: `${caption} Bytes are computed, with the set-up and without the final collection of results.${thinningNote(curves)}`,
    chart: lineChart(
      x,
      y,
      curves.map((curve) => ({ ...curve, points: curve.points.map(({ bytes, value }) => [bytes, value] as const) })),
    ),
    data: [['series', 'round', 'bytes', y.label], ...rows],
  };
}

function comparisonFigures({ rows: modes, baseline, target, seeds, tracking }: Comparison): Figure[] {
  const points = tracking?.flatMap(({ band, every, bytes, error }) =>
    error === null ? [] : [{ series: every ? 'periodic rates' : 'bands', setting: every ?? band!, bytes, error }],
  );
  if (points) return errorBytesFigure(points);
  const rows = baseline ? [...modes, baseline] : modes;
  const curves = rows
    .map(({ id, label, curve }, colour): ErrorCurve => ({ label, name: id, colour, dash: colour, points: curve }))
    .filter(({ points }) => points.length > 0);
  if (curves.length === 0) return [];
  const lastRounds = (some: typeof rows): number => Math.max(1, ...some.map(({ curve }) => curve.at(-1)?.round ?? 0));
  const arrived = rows.filter(({ trials }) => trials[0]?.verdict === 'reached');
  const lastRound = Math.min(lastRounds(rows), arrived.length > 0 ? Math.ceil(ROOM_FOR_ROUNDS * lastRounds(arrived)) : Infinity);
  const errors = curves.flatMap(({ points }) => points.map(({ value }) => value));
  const highest = Math.min(Math.max(target, ...errors), ROOM_FOR_ERROR * Math.max(1, errors[0]));
  const y: Axis = { ...TRUE_ERROR, min: target / 3, max: 2 * highest };
  const caption = `Seed ${seeds[0]}, each down to ${targetText(target)}.`;
  const hasBoth = ['quantized', 'lookahead'].every((id) => curves.some(({ name }) => name === id));
  const overlap = hasBoth ? ' Lookahead changes no iterate, so it lies on + quantized.' : '';
  const text = { name: 'error-by-method', title: 'Error by method', caption: caption + overlap };
  return [
    curveFigure(text, y, [...curves, levelCurve('target', target, lastRound)], { ...ROUNDS, max: lastRound }),
    bytesFigure(caption, y, curves),
  ];
}

export function comparisonBlocks(comparison: Comparison, prefix = ''): Markup {
  const lead = comparison.baseline !== null && paragraph(headline(comparison).join(' '));
  return html`${lead}${tableBlock(comparisonCells(comparison))}${footnotes(comparisonNotes(comparison))}${figures(comparisonFigures(comparison), prefix)}`;
}

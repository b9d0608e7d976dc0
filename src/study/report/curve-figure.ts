import type { Point } from '../envelope.js';
import { type Line, lineChart } from './line-chart.js';
import type { Figure } from './page.js';
import type { Axis } from '../../display/scale.js';

export const ROUNDS: Axis = { label: 'round k', whole: true, min: 0 };
export const TRUE_ERROR: Axis = { label: 'true error', log: true };

export interface Curve extends Omit<Line, 'points'> {
  /** In the CSV, where it differs from the label. */
  name?: string;
  points: readonly Point[];
}

/** What to add to a caption if rounds were left out. */
export function thinningNote(curves: readonly Curve[]): string {
  const thinned = curves.some(({ points }) => points.length > 2 && points.length < points.at(-1)!.round - points[0].round);
  return thinned ? ' Thinned: each short stretch of rounds keeps its lowest and its highest point.' : '';
}

/** A figure of values by round. */
export function curveFigure(text: Pick<Figure, 'name' | 'title' | 'caption'>, y: Axis, curves: readonly Curve[], x = ROUNDS): Figure {
  const rows = curves.flatMap(({ name, label, points }) => points.map(({ round, value }) => [name ?? label ?? y.label, round, value]));
  return {
    ...text,
    caption: text.caption + thinningNote(curves),
    chart: lineChart(
      x,
      y,
      curves.map((curve) => ({ ...curve, points: curve.points.map(({ round, value }) => [round, value] as const) })),
    ),
    data: [['series', 'round', y.label], ...rows],
  };
}

/** A horizontal reference line. */
export function levelCurve(label: string, value: number, lastRound: number): Curve {
  return {
    label,
    colour: 'ink',
    dash: 2,
    points: [
      { round: 0, value },
      { round: lastRound, value },
    ],
  };
}

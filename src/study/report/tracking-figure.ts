import { byteSize } from '../../output/format.js';
import { groupBy } from '../sweep/summary.js';
import { lineChart } from './line-chart.js';
import type { Figure } from './page.js';

export const bytesText = (bytes: number): string => byteSize(bytes).replace(/\.0+ /, ' ');

/** A line for each series, with a dot for each of its settings. */
export function errorBytesFigure(points: readonly { series: string; setting: string | number; bytes: number; error: number }[]): Figure[] {
  const lines = groupBy(points, ({ series }) => series).map(([label, own], colour) => ({
    label,
    colour,
    dots: true,
    points: own.toSorted((a, b) => a.bytes - b.bytes).map(({ bytes, error }) => [bytes, error] as const),
  }));
  const figure = {
    name: 'tracking-error',
    title: 'Tracking error against bytes',
    caption: 'Each dot is a setting. Lower and further left is better.',
    chart: lineChart({ label: 'bytes', log: true, format: bytesText }, { label: 'root-mean-square error', log: true }, lines),
    data: [['series', 'setting', 'bytes', 'error'], ...points.map(({ series, setting, bytes, error }) => [series, setting, bytes, error])],
  };
  return points.length > 0 ? [figure] : [];
}

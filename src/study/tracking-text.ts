/** A comparison under tracking as cells and sentences. */
import { byteSize, grouped, plural } from '../output/format.js';
import { csvText } from '../scenario/csv.js';
import type { Comparison } from './compare.js';
import { factorText } from './saving.js';
import type { TrackingRow } from './tracking.js';

const rateText = (every: number): string => `every ${every === 1 ? 'round' : plural(every, 'round')}`;

export function trackingCells(rows: readonly TrackingRow[]): string[][] {
  const cells = rows.map(({ band, every, status, error, bytes, broadcasts, rival }) => {
    const label = every ? `periodic, ${rateText(every)}` : `band ${band!.toExponential()}`;
    if (error === null) return [label, status === 'completed' ? 'no round has an optimum' : `ended as ${status}`];
    const saving = rival ? [`${factorText(rival.saving)}×${rival.matches ? '' : ' *'}`, rateText(rival.every)] : ['', ''];
    return [label, error.toExponential(2), byteSize(bytes), grouped(broadcasts), ...saving];
  });
  return [['mode', 'error', 'bytes', 'broadcasts', 'saving', 'over'], ...cells];
}

export function trackingNotes({ tracking, errorDefinition, seeds, notes }: Comparison): string[] {
  return [
    `The error is ${errorDefinition}.`,
    "The saving is the bytes of the cheapest periodic rate with no more error, over the band's. Below 1 it is a loss.",
    ...(tracking!.some(({ rival }) => rival?.matches === false)
      ? ['* Even a broadcast in every round has more error than this band.']
      : []),
    `All rows have the same method, codec and synchronisation, and seed ${seeds[0]}. Bytes are computed, and are all but telemetry.`,
    ...notes,
  ];
}

export function trackingCsv(rows: readonly TrackingRow[]): string {
  const keys = ['band', 'every', 'status', 'error', 'bytes', 'broadcasts'] as const;
  const lines = rows.map((row) => [...keys.map((key) => row[key] ?? ''), row.rival?.every ?? '', row.rival?.saving ?? '']);
  return csvText([[...keys, 'rival_every', 'saving'], ...lines]);
}

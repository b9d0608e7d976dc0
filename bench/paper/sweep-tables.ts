import { grouped } from '../../src/output/format.js';
import { csvText } from '../../src/scenario/csv.js';
import { lineChart } from '../../src/study/report/line-chart.js';
import type { Figure } from '../../src/study/report/page.js';
import { ACCURACIES, KEYS, type Outcome, type Setting, VALUES } from './sweep.js';

/** The broadcasts that section IV of arXiv:2606.03277 reports. */
export const PUBLISHED = { static: 1168, dynamic: 658 };
const PUBLISHED_RATIO = PUBLISHED.dynamic / PUBLISHED.static;

const NAMES: Record<keyof Setting, string> = { rho: 'ρ =', start: 'X(0) =', beta: 'β =' };
const FINEST = Math.min(...ACCURACIES);

/** By form of the problem. */
export type Sweeps = Record<string, Outcome[]>;

const ratioOf = (outcome: Outcome): number =>
  outcome.static && outcome.dynamic ? outcome.dynamic.broadcasts / outcome.static.broadcasts : NaN;

/** The example's own setting, but for what is given. */
function find(outcomes: Outcome[], accuracy: number, changed: Partial<Setting> = {}): Outcome {
  return outcomes.find(
    (outcome) => outcome.accuracy === accuracy && KEYS.every((key) => outcome[key] === (changed[key] ?? VALUES[key][0])),
  )!;
}

type CountsRow = [label: string, accuracy: number, changed?: Partial<Setting>];

function countsTable(sweeps: Sweeps, corner: string, rows: CountsRow[]): string[][] {
  const cells = (outcome: Outcome): string[] => [
    ...[outcome.static, outcome.dynamic].map((count) => (count ? grouped(count.broadcasts) : 'not reached')),
    Number.isNaN(ratioOf(outcome)) ? '' : ratioOf(outcome).toFixed(2),
  ];
  return [
    [corner, ...Object.keys(sweeps).flatMap((form) => [`${form}: static`, 'dynamic', 'ratio'])],
    ...rows.map(([label, accuracy, changed]) => [
      label,
      ...Object.values(sweeps).flatMap((outcomes) => cells(find(outcomes, accuracy, changed))),
    ]),
  ];
}

export function byAccuracy(sweeps: Sweeps): string[][] {
  const table = countsTable(
    sweeps,
    '‖X − X*‖',
    ACCURACIES.map((accuracy) => [accuracy.toExponential(), accuracy]),
  );
  const published = Object.keys(sweeps).flatMap((form) =>
    form === 'coupled' ? [grouped(PUBLISHED.static), grouped(PUBLISHED.dynamic), PUBLISHED_RATIO.toFixed(2)] : ['', '', ''],
  );
  return [...table, ['the paper (not stated)', ...published]];
}

export function oneAtATime(sweeps: Sweeps): string[][] {
  const changes = KEYS.flatMap((key) =>
    VALUES[key].slice(1).map((value): CountsRow => [`${NAMES[key]} ${value}`, FINEST, { [key]: value }]),
  );
  return countsTable(sweeps, `to ${FINEST.toExponential()}`, [['as in the example', FINEST], ...changes]);
}

export function ratioFigure(form: string, outcomes: Outcome[]): Figure {
  const lines = VALUES.beta.map((beta, colour) => ({
    label: `β = ${beta}`,
    colour,
    dash: colour,
    points: ACCURACIES.map((accuracy) => [accuracy, ratioOf(find(outcomes, accuracy, { beta }))] as const),
  }));
  const published = {
    label: 'published',
    colour: 'ink',
    dash: 2,
    points: [
      [ACCURACIES[0], PUBLISHED_RATIO],
      [FINEST, PUBLISHED_RATIO],
    ],
  } as const;
  return {
    name: `ratio-${form}`,
    title: `Dynamic over static, ${form} form`,
    caption: "Broadcasts to each accuracy, with the example's h, ρ and X(0).",
    chart: lineChart({ label: 'accuracy ‖X − X*‖', log: true }, { label: 'ratio of broadcasts', min: 0 }, [...lines, published]),
    data: [['series', 'accuracy', 'ratio'], ...lines.flatMap(({ label, points }) => points.map((point) => [label, ...point]))],
  };
}

export function sweepCsv(sweeps: Sweeps): string {
  const rows = Object.entries(sweeps).flatMap(([form, outcomes]) =>
    outcomes.map((outcome) => [
      form,
      ...KEYS.map((key) => outcome[key]),
      outcome.accuracy,
      ...[outcome.static, outcome.dynamic].flatMap((count) => [count?.rounds ?? '', count?.broadcasts ?? '']),
    ]),
  );
  return csvText([['form', ...KEYS, 'accuracy', 'static_rounds', 'static_broadcasts', 'dynamic_rounds', 'dynamic_broadcasts'], ...rows]);
}

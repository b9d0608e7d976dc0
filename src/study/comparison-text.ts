/** A comparison as cells and sentences, for the terminal, for CSV and for the report alike. */
import { methods } from '../methods/index.js';
import { byteSize, grouped, plural, significant, table } from '../output/format.js';
import { TRAFFIC_CLASSES } from '../protocol/traffic.js';
import { csvText } from '../scenario/csv.js';
import type { Comparison } from './compare.js';
import type { ComparisonRow } from './row.js';
import { factorText, SAVING_FACTORS } from './saving.js';
import { trackingCells, trackingCsv, trackingNotes } from './tracking-text.js';

const CLASSES = TRAFFIC_CLASSES.filter((name) => name !== 'telemetry');

export const targetText = (target: number): string => target.toExponential();

export const goalText = ({ tracking, maxRounds, target }: Comparison): string =>
  tracking ? `tracking for ${plural(maxRounds, 'round')}` : `to a true error of ${targetText(target)}`;

function comparisonHeading(comparison: Comparison): string {
  const { name, agents, method, accounting } = comparison;
  return `${name}: ${goalText(comparison)} (${plural(agents, 'agent')}, ${method} method, bytes ${accounting})`;
}

/** The baseline, the saving over it, and what each part adds. */
export function headline(comparison: Comparison): string[] {
  const { baseline, saving } = comparison;
  if (!baseline) return [];
  const spent = (bytes: number, rounds: number): string => `${byteSize(bytes)} in ${plural(rounds, 'round')}`;
  const { method, step, median } = baseline;
  const atStep = step === null ? 'its own step' : `step ${step}`;
  const best = `The best periodic run (${method} method, ${atStep}) takes ${spent(median.bytes.total, median.rounds)}.`;
  if (!saving) return [best];
  const factors = SAVING_FACTORS.map(({ key, label }) => `${label} ${factorText(saving.factors[key])}`).join(' × ');
  const loss = saving.total < 1 ? ', which is a loss' : '';
  return [
    best,
    `The ${comparison.method} method with the adaptive trigger, the quantized codec and lookahead takes ${spent(saving.bytes, saving.rounds)}.`,
    `The saving is ${factorText(saving.total)}×${loss}: ${factors}.`,
  ];
}

/** The header, the baseline, then a row for each mode. A mode that did not arrive has two cells: its name and the reason. */
export function comparisonCells({ rows, baseline, seeds, tracking }: Comparison): string[][] {
  if (tracking) return trackingCells(tracking);
  const range = ({ trials }: ComparisonRow): string => {
    const totals = trials.map(({ measured }) => measured!.bytes.total);
    return totals.length > 1 ? `${byteSize(Math.min(...totals))} – ${byteSize(Math.max(...totals))}` : '';
  };
  const cells = [...(baseline ? [baseline] : []), ...rows].map((row) => {
    if (!row.median) return [row.label, row.reason!];
    const { algorithm, rounds, broadcasts, frames, bytes, seconds } = row.median;
    return [
      row.label,
      byteSize(bytes.total),
      baseline ? `${factorText(baseline.median.bytes.total / bytes.total)}×` : '',
      ...[rounds, broadcasts, frames.total].map(grouped),
      ...CLASSES.map((name) => byteSize(bytes[name])),
      significant(algorithm.step, 3),
      seconds.solve.toFixed(2),
      ...(seeds.length > 1 ? [range(row)] : []),
    ];
  });
  const header = ['mode', 'bytes', 'saving', 'rounds', 'broadcasts', 'frames', ...CLASSES, 'step', 'seconds'];
  return [seeds.length > 1 ? [...header, 'bytes over seeds'] : header, ...cells];
}

export function comparisonNotes(comparison: Comparison): string[] {
  if (comparison.tracking) return trackingNotes(comparison);
  const { errorDefinition, seeds, seedChanges, accounting, method, maxRounds, rows, baseline, notes } = comparison;
  const overSeeds = `Each figure is the median over seeds ${seeds[0]} to ${seeds.at(-1)}. A seed changes ${seedChanges.join(' and ')}.`;
  return [
    `The true error is ${errorDefinition}. Each run ends in the round from which it stays at or under the target.`,
    seeds.length > 1 ? overSeeds : `One run to a row, with seed ${seeds[0]}.`,
    baseline
      ? "The saving is the best periodic run's bytes over the row's. That run is the best found over every method and step."
      : 'No saving is given, since there is no best periodic run to hold the rows against.',
    'Rows use f64 and lock-step unless they add something with +, or say otherwise.',
    accounting === 'computed'
      ? "Bytes are computed, and seconds are the simulator's."
      : 'Bytes are measured on sockets; seconds leave out start-up.',
    !!methods[method].tuned && `The ${method} method tunes its step unless one is fixed; the table has the last.`,
    !!methods[method].sums && `The ${method} method sends in every round, whatever the trigger.`,
    rows.some((row) => row.reconstruction) &&
      "Reconstructions are built from their papers' abstracts alone, and run at the best step of a sweep.",
    rows.some(({ verdict }) => verdict === 'not-reached') &&
      `Runs had ${plural(maxRounds, 'round')}; \`allot compare --max-rounds\` sets that.`,
    ...notes,
  ].filter((line) => line !== false);
}

export function formatComparison(comparison: Comparison): string {
  const cells = comparisonCells(comparison);
  const isFailure = (row: string[]): boolean => row.length === 2;
  const labelWidth = Math.max(...cells.map(([label]) => label.length));
  const lines = table(cells.map((row) => (isFailure(row) ? [row[0]] : row)));
  const body = cells.map((row, index) => (isFailure(row) ? `${row[0].padEnd(labelWidth)}  ${row[1]}` : lines[index]));
  const blocks = [body, headline(comparison), comparisonNotes(comparison)]
    .filter((block) => block.length > 0)
    .map((block) => block.map((line) => `  ${line}\n`).join(''));
  return [`${comparisonHeading(comparison)}\n`, ...blocks].join('\n');
}

/** A line for each mode and seed. */
export function comparisonCsv({ rows, target, accounting, tracking }: Comparison): string {
  if (tracking) return trackingCsv(tracking);
  const totals = [...CLASSES, 'total' as const];
  const measures = [
    ...['method', 'step', 'rounds', 'broadcasts', 'error'],
    ...totals.map((name) => `bytes_${name}`),
    ...totals.map((name) => `frames_${name}`),
    ...['seconds_startup', 'seconds_solve'],
  ];
  const lines = rows.flatMap((row) =>
    (row.trials.length > 0 ? row.trials : [{ ...row, seed: '', measured: undefined }]).map(({ seed, verdict, reason, measured: run }) => {
      const values = run && [
        ...[run.algorithm.method, run.algorithm.step, run.rounds, run.broadcasts, run.error],
        ...totals.map((name) => run.bytes[name]),
        ...totals.map((name) => run.frames[name]),
        ...[run.seconds.startup, run.seconds.solve],
      ];
      return [row.id, String(row.reconstruction), seed, target, accounting, verdict, ...(values ?? measures.map(() => '')), reason ?? ''];
    }),
  );
  return csvText([['mode', 'reconstruction', 'seed', 'target', 'accounting', 'verdict', ...measures, 'reason'], ...lines]);
}

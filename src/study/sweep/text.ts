/** A sweep as cells and sentences, for the terminal, for CSV and for the page alike. */
import { grouped, plural, table } from '../../output/format.js';
import { csvText } from '../../scenario/csv.js';
import { TRACKING_ERROR } from '../tracking.js';
import { hasFinished, type Sweep } from './row.js';
import { arrivalMeasures, errorMeasures, type Group, groupBy, groupsOf, type Measure, measuresOf, spreadOf, valueText } from './summary.js';

const SHOWN_REASONS = 5;

/** A line for each run. */
export function sweepCsv(sweep: Sweep): string {
  const { names, targets, rows } = sweep;
  const figures = ['rounds', 'broadcasts', 'bytes', 'cost'] as const;
  const arrivals = [...errorMeasures(sweep), ...arrivalMeasures(targets)];
  const lines = rows.map((row) => [
    ...names.map((name) => row.values[name]).map((value) => (typeof value === 'number' ? value : valueText(value))),
    row.seed,
    row.status,
    ...figures.map((figure) => row[figure] ?? ''),
    ...arrivals.map((measure) => measure.of(row) ?? ''),
    row.reason ?? '',
  ]);
  return csvText([[...names, 'seed', 'status', ...figures, ...arrivals.map(({ name }) => name), 'reason'], ...lines]);
}

function spreadText(group: Group, measure: Measure): string {
  const spread = spreadOf(group, measure);
  if (!spread) return '';
  const [least, median, most] = [spread.least, spread.median, spread.most].map(measure.format);
  return `${median}${least === most ? '' : ` (${least} – ${most})`}${spread.complete ? '' : ' *'}`;
}

/** The header, then a row for each combination. */
export function sweepCells(sweep: Sweep): string[][] {
  const measures = measuresOf(sweep);
  const cells = groupsOf(sweep).map((group) => [
    ...sweep.names.map((name) => valueText(group.values[name])),
    groupBy(group.rows, ({ status }) => status)
      .map(([status, { length }]) => `${grouped(length)} ${status}`)
      .join(', '),
    ...measures.map((measure) => spreadText(group, measure)),
  ]);
  return [[...sweep.names, 'runs', ...measures.map(({ label }) => label)], ...cells];
}

const finishText = ({ rows }: Sweep): string =>
  [...new Set(rows.filter(hasFinished).map(({ status }) => status))].join(' or ') || 'converged';

export function sweepHeading(sweep: Sweep): string {
  const { rows, runs } = sweep;
  const count = rows.length < runs ? `interrupted after ${grouped(rows.length)} of ${plural(runs, 'run')}` : plural(runs, 'run');
  return `${count} in the simulator, of which ${grouped(rows.filter(hasFinished).length)} ${finishText(sweep)}`;
}

export function sweepNotes(sweep: Sweep): string[] {
  const groups = groupsOf(sweep);
  const seeded = groups.some(({ rows }) => rows.length > 1);
  const measures = measuresOf(sweep);
  const spreads = groups.flatMap((group) => measures.flatMap((measure) => spreadOf(group, measure) ?? []));
  const failures = groupBy(
    sweep.rows.filter(({ status }) => status === 'failed'),
    ({ reason }) => reason!,
  );
  return [
    `Figures are of runs that ${finishText(sweep)}${sweep.targets.length > 0 ? ', or that got to the true error named' : ''}. Bytes are computed.`,
    errorMeasures(sweep).length > 0 && `The error is ${TRACKING_ERROR}.`,
    seeded && 'Each is the median over the seeds, with the least and the most in brackets.',
    spreads.some(({ complete }) => !complete) && '* Some seeds did not get there, and are left out, so this flatters the setting.',
    seeded &&
      spreads.length > 0 &&
      spreads.every(({ least, most }) => least === most) &&
      'The seeds made no difference; `--link-loss` adds chance.',
    ...failures.slice(0, SHOWN_REASONS).map(([reason, { length }]) => `${plural(length, 'run')} failed: ${reason}`),
    failures.length > SHOWN_REASONS && 'The CSV gives the reasons of the other runs that failed.',
    ...sweep.notes,
  ].filter((line) => line !== false);
}

export function formatSweep(sweep: Sweep): string {
  const blocks = [table(sweepCells(sweep), sweep.names.length + 1), sweepNotes(sweep)];
  return [`${sweep.name}: ${sweepHeading(sweep)}\n`, ...blocks.map((block) => block.map((line) => `  ${line}\n`).join(''))].join('\n');
}

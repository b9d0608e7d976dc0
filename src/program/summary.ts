import { withUnit } from '../display/overview/figures.js';
import { boundedText, hasPrices, periodsOf } from '../display/overview/periods.js';
import { outputsTable, scheduleTable } from '../display/overview/text.js';
import { sum } from '../math/vector.js';
import { methods } from '../methods/index.js';
import type { ConstraintResult } from '../models/results.js';
import { byteSize, formatterFor, grouped, plural, significant, table } from '../output/format.js';
import type { Status } from '../protocol/settings.js';
import { TRAFFIC_CLASSES, withoutTelemetry } from '../protocol/traffic.js';
import type { Algorithm, PeriodResult, Result, Verification } from '../solver/result.js';
import { networkFacts } from './network-summary.js';

const SHOWN_AGENTS = 12;
const SHOWN_COORDINATES = 8;
/** More coordinates than this are taken for periods. */
const FEW_COORDINATES = 3;

const ENDINGS: Record<Status, string> = {
  converged: 'converged',
  'max-rounds': 'ran out of rounds (max-rounds)',
  infeasible: 'infeasible: the demand cannot be met, as found',
  partitioned: 'partitioned: the network stayed split,',
  diverged: 'diverged',
  interrupted: 'interrupted',
  stalled: 'stalled',
  completed: 'completed, with no claim of an optimum,',
};

function shortList(items: readonly string[], shown = SHOWN_COORDINATES): string {
  return items.slice(0, shown).join(', ') + (items.length > shown ? `, … (${grouped(items.length)} in all)` : '');
}

/** A lone number gets its digits; a vector is for a glance. */
function vectorText(values: readonly number[]): string {
  if (values.length === 0) return 'unknown';
  if (values.length === 1) return significant(values[0], 6);
  const format = formatterFor(values);
  return shortList(values.map((value) => format(value).replaceAll(',', '')));
}

const isByPeriod = ({ periods, times, agents }: Result): boolean =>
  (periods?.length ?? 0) > 1 || agents.some(({ allocation }) => allocation.length > (times ? 1 : FEW_COORDINATES));

function constraintText({ name, value, min, max, price }: ConstraintResult, status: Status): string {
  const [values, prices] = [[value].flat(), hasPrices(status) ? [price].flat() : []];
  if (values.length === 1) {
    const [low, high] = [min, max].map((bound) => [bound].flat()[0]);
    return `${name} is ${boundedText({ value: values[0], min: low, max: high, price: prices[0] })}`;
  }
  const range = (all: number[]): string => `${formatterFor(all)(Math.min(...all))} to ${formatterFor(all)(Math.max(...all))}`;
  return `${name} is from ${range(values)}${prices.length > 0 ? `, at prices from ${range(prices)}` : ''}`;
}

function shortfallText(shortfall: readonly number[], times?: string[]): string {
  const parts = shortfall.flatMap((amount, d) => {
    const where = shortfall.length > 1 ? ` in coordinate ${d + 1}${times ? ` (${times[d]})` : ''}` : '';
    return amount === 0
      ? []
      : [`${significant(Math.abs(amount), 7)} ${amount > 0 ? 'above the upper limits' : 'below the lower limits'}${where}`];
  });
  return `the demand is ${shortList(parts, 4)}`;
}

function verificationText({ status, solver, reason, contradiction, cost, costGap, balanceGap, allocationGap }: Verification): string {
  if (contradiction) return `no: ${contradiction}${cost === undefined ? '' : ` (central cost ${significant(cost, 10)})`}`;
  if (status === 'undecided') return `the central solver cannot judge these costs: ${reason}`;
  if (status !== 'optimal') return `the central solver finds the problem ${status}`;
  const unmeasured = solver === 'highs' ? 'by HiGHS' : 'the allocation is not unique';
  const allocation = allocationGap === undefined ? unmeasured : `allocation ${significant(allocationGap, 2)}`;
  return `central cost ${significant(cost!, 10)}; relative gaps: cost ${significant(costGap!, 2)}, balance ${significant(balanceGap!, 2)}, ${allocation}`;
}

function algorithmText({ method, step, trigger, codec, sync, every, track }: Algorithm): string {
  const reconstruction = methods[method].reconstruction ? ' (a reconstruction)' : '';
  return `${method}${reconstruction}, step ${significant(step, 4)}, ${trigger}${every ? ` every ${plural(every, 'round')}` : ''}, ${codec}, ${sync}${track ? `, tracking within ${significant(track, 3)}` : ''}`;
}

/** The solution to show: of a profile, the first period that has no optimum, or else the last. */
function shownOf(result: Result): PeriodResult {
  return result.periods?.find(({ status }) => status !== 'converged' && status === result.status) ?? result;
}

function periodsText(periods: readonly PeriodResult[], shown: PeriodResult): string {
  const failed = periods.flatMap(({ status }, period) => (status === 'converged' ? [] : [String(period + 1)]));
  const converged = `${grouped(periods.length - failed.length)} of ${grouped(periods.length)} converged`;
  if (!periods.includes(shown))
    return `${converged}, with costs that add up to ${significant(sum(periods.map(({ cost }) => cost)), 9)}; the figures below are the last one's`;
  const what = shown.status === 'infeasible' ? 'cannot be met' : `ended as ${shown.status}`;
  return `${converged}; period ${periods.indexOf(shown) + 1} ${what}, and the figures below are its own${failed.length > 1 ? ` (not converged: ${shortList(failed)})` : ''}`;
}

function facts(result: Result): [string, string | undefined][] {
  const { agents, rounds, broadcasts, bytes, algorithm, periods, left, seconds } = result;
  const { status, cost, costBound, costEstimate, price, imbalance, reason, constraints = [] } = shownOf(result);
  const noPrice = !hasPrices(status) || isByPeriod(result) || shownOf(result).network;
  const unbalanced = constraints.length > 0 && price.length === 0;
  const classes = TRAFFIC_CLASSES.filter((name) => name !== 'telemetry' && bytes[name] > 0).map(
    (name) => `${name} ${byteSize(bytes[name])}`,
  );
  return [
    ['reason', reason],
    ['shortfall', result.shortfall && shortfallText(result.shortfall, result.times)],
    ['islands', result.islands && shortList(result.islands.map((island) => `{${shortList(island)}}`))],
    ['periods', periods && periodsText(periods, shownOf(result))],
    ['cost', significant(cost, 9)],
    ['cost gap', costBound === undefined ? undefined : `at most ${significant(costBound, 2)}`],
    ['cost gap', costEstimate === undefined ? undefined : `about ${significant(costEstimate, 2)} (an estimate: no bound was proved)`],
    ['price', noPrice || unbalanced ? undefined : [vectorText(price), result.units?.price].filter(Boolean).join(' ')],
    ...networkFacts(shownOf(result), result.times),
    ['imbalance', unbalanced ? undefined : significant(imbalance, 2)],
    ...constraints.slice(0, SHOWN_AGENTS).map((constraint): [string, string] => ['constraint', constraintText(constraint, status)]),
    ['constraint', constraints.length > SHOWN_AGENTS ? `… and ${grouped(constraints.length - SHOWN_AGENTS)} more` : undefined],
    [status === 'converged' ? 'verified' : 'checked', result.verification && verificationText(result.verification)],
    ...(result.quarantined ?? []).map(({ link, round, cut }): [string, string] => [
      'false data',
      `on ${link.join(' – ')}, found in round ${grouped(round)}; the link ${cut ? 'was cut' : round < rounds ? 'is needed, and stayed in use' : 'was in use to the end'}`,
    ]),
    ...left.map(({ id, round, reason, demand }): [string, string] => [
      'left',
      `${id} ${reason === 'gone' ? 'was declared gone' : 'left'} in round ${grouped(round)}${demand ? `, with a demand of ${vectorText(demand)}` : ''}`,
    ]),
    [
      'broadcasts',
      `${grouped(broadcasts)}, where one from each agent in each round would be ${grouped((rounds + 1) * (agents.length + (result.networkAgent ? 1 : 0)))}`,
    ],
    ['bytes', `${byteSize(withoutTelemetry(bytes))} ${result.accounting}: ${classes.join(', ')}`],
    ['telemetry', bytes.telemetry > 0 ? `${byteSize(bytes.telemetry)} more, for those who watched` : undefined],
    ['regrouped', result.regroupings > 0 && !periods ? plural(result.regroupings, 'time') : undefined],
    ['algorithm', algorithm ? algorithmText(algorithm) : undefined],
    ['time', `${seconds.startup.toFixed(2)} s to start, ${seconds.solve.toFixed(2)} s to solve`],
    ['hint', status === 'diverged' && !reason ? 'try a smaller --step, or none' : undefined],
  ];
}

function agentsTable({ agents, units }: Result): string[] {
  const rows = agents.map(({ id, allocation, broadcasts }) => [id, vectorText(allocation), grouped(broadcasts)]);
  return table([['agent', withUnit('allocation', units?.allocation), 'broadcasts'], ...rows], 2);
}

/** A few agents with a few nameless coordinates each get a row. Otherwise each period gets one, or each group of plants. */
function answerOf(result: Result): string[] {
  const periods = periodsOf(result);
  const isSmall = result.agents.length <= SHOWN_AGENTS + 1 && periods[0].plants.every(({ kind }) => !kind);
  if (isSmall && !isByPeriod(result)) return agentsTable(result);
  return periods.length > 1 ? scheduleTable(periods, result.units) : outputsTable(periods[0], result.units);
}

export function formatSummary(result: Result): string {
  const { name, status, rounds, agents, notes } = result;
  const lines = table(
    facts(result).filter((fact): fact is [string, string] => fact[1] !== undefined),
    2,
  );
  const indented = (block: string[]): string => block.map((line) => `  ${line}\n`).join('');
  const heading = `${name}: ${ENDINGS[status]} after ${plural(rounds, 'round')} (${plural(agents.length, 'agent')})\n`;
  return [heading, indented(answerOf(result)), indented(lines), ...(notes.length > 0 ? [indented(notes)] : [])].join('\n');
}

import { methods } from '../methods/index.js';
import { byteSize, grouped, plural, significant, table } from '../output/format.js';
import type { Status } from '../protocol/settings.js';
import { TRAFFIC_CLASSES } from '../protocol/traffic.js';
import type { Algorithm, PeriodResult, Result, Verification } from '../solver/result.js';
import { networkFacts } from './network-summary.js';

const SHOWN_AGENTS = 12;
const SHOWN_COORDINATES = 8;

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
  const size = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return shortList(values.map((value) => (size >= 0.1 && size < 1e6 ? value.toFixed(2) : significant(value, 3))));
}

function shortfallText(shortfall: readonly number[]): string {
  const parts = shortfall.flatMap((amount, d) => {
    const where = shortfall.length > 1 ? ` in coordinate ${d + 1}` : '';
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
  return `central cost ${significant(cost!, 10)}; true gaps: cost ${significant(costGap!, 2)}, balance ${significant(balanceGap!, 2)}, ${allocation}`;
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
  if (!periods.includes(shown)) return `${converged}; the last is shown`;
  const what = shown.status === 'infeasible' ? 'cannot be met' : `ended as ${shown.status}`;
  return `${converged}; period ${periods.indexOf(shown) + 1} ${what}, and is shown${failed.length > 1 ? ` (not converged: ${shortList(failed)})` : ''}`;
}

function facts(result: Result): [string, string | undefined][] {
  const { agents, rounds, broadcasts, bytes, algorithm, periods, left, seconds } = result;
  const { status, cost, costBound, costEstimate, price, imbalance, reason, constraints = [] } = shownOf(result);
  const noPrice = status === 'infeasible' || status === 'diverged';
  const unbalanced = constraints.length > 0 && price.length === 0;
  const classes = TRAFFIC_CLASSES.filter((name) => bytes[name] > 0).map((name) => `${name} ${byteSize(bytes[name])}`);
  return [
    ['reason', reason],
    ['shortfall', result.shortfall && shortfallText(result.shortfall)],
    ['islands', result.islands && shortList(result.islands.map((island) => `{${shortList(island)}}`))],
    ['periods', periods && periodsText(periods, shownOf(result))],
    ['cost', significant(cost, 9)],
    ['cost gap', costBound === undefined ? undefined : `at most ${significant(costBound, 2)}`],
    ['cost gap', costEstimate === undefined ? undefined : `about ${significant(costEstimate, 2)} (an estimate: no bound was proved)`],
    ['price', noPrice || unbalanced || shownOf(result).network ? undefined : vectorText(price)],
    ...networkFacts(shownOf(result), result.times),
    ['imbalance', unbalanced ? undefined : significant(imbalance, 2)],
    ...constraints
      .slice(0, SHOWN_AGENTS)
      .map(({ name, value, price }): [string, string] => [
        'constraint',
        `${name} is ${vectorText([value].flat())}${noPrice ? '' : `, at a price of ${vectorText([price].flat())}`}`,
      ]),
    ['constraint', constraints.length > SHOWN_AGENTS ? `… and ${grouped(constraints.length - SHOWN_AGENTS)} more` : undefined],
    ['verified', result.verification && verificationText(result.verification)],
    ...(result.quarantined ?? []).map(({ link, round, cut }): [string, string] => [
      'false data',
      `on ${link.join(' – ')}, found in round ${grouped(round)}; the link ${cut ? 'was cut' : 'is needed, and stayed in use'}`,
    ]),
    ...left.map(({ id, round, reason, demand }): [string, string] => [
      'left',
      `${id} ${reason === 'gone' ? 'was declared gone' : 'left'} in round ${grouped(round)}${demand ? `, with a demand of ${vectorText(demand)}` : ''}`,
    ]),
    [
      'broadcasts',
      `${grouped(broadcasts)}, where one from each agent in each round would be ${grouped((rounds + 1) * (agents.length + (result.networkAgent ? 1 : 0)))}`,
    ],
    ['bytes', `${byteSize(bytes.total)} ${result.accounting}: ${classes.join(', ')}`],
    ['regrouped', result.regroupings > 0 && !periods ? plural(result.regroupings, 'time') : undefined],
    ['algorithm', algorithm ? algorithmText(algorithm) : undefined],
    ['time', `${seconds.startup.toFixed(2)} s to start, ${seconds.solve.toFixed(2)} s to solve`],
    ['hint', status === 'diverged' && !reason ? 'try a smaller --step, or none' : undefined],
  ];
}

export function formatSummary(result: Result): string {
  const { name, status, rounds, notes } = result;
  const { agents } = shownOf(result);
  const broadcasts = new Map(result.agents.map((agent) => [agent.id, grouped(agent.broadcasts)]));
  const shown = agents.length > SHOWN_AGENTS + 1 ? agents.slice(0, SHOWN_AGENTS) : agents;
  const rows = shown.map((agent) => [agent.id, vectorText(agent.allocation), broadcasts.get(agent.id) ?? '']);
  const allocations = table([['agent', 'allocation', 'broadcasts'], ...rows], 2);
  if (shown !== agents) allocations.push(`… and ${grouped(agents.length - shown.length)} more: --json or --out gives them all`);
  const lines = table(
    facts(result).filter((fact): fact is [string, string] => fact[1] !== undefined),
    2,
  );
  const indented = (block: string[]): string => block.map((line) => `  ${line}\n`).join('');
  const heading = `${name}: ${ENDINGS[status]} after ${plural(rounds, 'round')} (${plural(agents.length, 'agent')})\n`;
  return [heading, indented(allocations), indented(lines), ...(notes.length > 0 ? [indented(notes)] : [])].join('\n');
}

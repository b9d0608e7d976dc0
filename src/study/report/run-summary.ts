/** What result.json says, with nothing from the replay. */
import { hasPrices } from '../../display/overview/periods.js';
import { byteSize, formatterFor, grouped, plural, significant } from '../../output/format.js';
import type { Status } from '../../protocol/settings.js';
import { TRAFFIC_CLASSES, withoutTelemetry } from '../../protocol/traffic.js';
import type { Result } from '../../solver/result.js';
import { isRival } from '../modes.js';
import { html, type Markup } from './markup.js';
import { notice, tableBlock } from './page.js';

const MAX_ROWS = 200;
const MAX_LISTED = 6;

const WARNINGS: Record<Exclude<Status, 'converged'>, [string, string]> = {
  completed: ['Completed.', 'It ran its rounds or came to rest within its band, and claims no optimum.'],
  stalled: ['Stalled.', 'The swarm stopped making progress before its tolerance, so the allocation is not an optimum.'],
  'max-rounds': ['Out of rounds.', 'The run met its round limit before its tolerance, so the allocation is not an optimum.'],
  infeasible: ['Infeasible.', 'No allocation within the limits meets the demand.'],
  partitioned: ['Partitioned.', 'The network stayed split, so the islands could not share with each other.'],
  diverged: ['Diverged.', 'The iterates grew without bound, and the numbers below mean nothing. Try a smaller step, or none.'],
  interrupted: ['Interrupted.', 'The run was stopped before it had converged.'],
};

const some = (items: readonly string[]): string =>
  items.slice(0, MAX_LISTED).join(', ') + (items.length > MAX_LISTED ? `, … (${grouped(items.length)})` : '');
const numbers = (values: readonly number[]): string =>
  some(values.map(values.length > 1 ? formatterFor(values) : (value) => significant(value, 7))) || 'unknown';
const terms = (pairs: [string, string | undefined][], wrap: (term: Markup) => Markup = (term) => term): Markup[] =>
  pairs.flatMap(([name, value]) => (value ? [wrap(html`<dt>${name}</dt><dd>${value}</dd>`)] : []));

function foldedTable(noun: string, header: string[], rows: string[][]): Markup {
  const rest = rows.length > MAX_ROWS ? [['…', `${grouped(rows.length - MAX_ROWS)} more are in result.json`]] : [];
  return html`<details><summary>${plural(rows.length, noun)}</summary>${tableBlock([header, ...rows.slice(0, MAX_ROWS), ...rest])}</details>`;
}

function details(result: Result): [string, string | undefined][] {
  const { algorithm, left, quarantined = [], periods, regroupings } = result;
  const method =
    algorithm && `${algorithm.method}${isRival(algorithm.method) ? ' (a reconstruction)' : ''}, step ${significant(algorithm.step, 4)}`;
  return [
    [
      'Method',
      algorithm
        ? `${method}; ${algorithm.trigger}${algorithm.every ? ` every ${algorithm.every}` : ''}, ${algorithm.codec}, ${algorithm.sync}`
        : undefined,
    ],
    ['Band', algorithm?.track?.toExponential()],
    ['Left', some(left.map(({ id, round }) => `${id} in round ${grouped(round)}`))],
    ['False data', some(quarantined.map(({ link, round, cut }) => `${link.join(' – ')} in round ${grouped(round)}${cut ? ', cut' : ''}`))],
    ['Regrouped', regroupings > 0 && !periods ? plural(regroupings, 'time') : undefined],
  ];
}

/** Whether the answer is an optimum, and how far to trust it. */
export function runVerdict(result: Result): Markup {
  const { status, reason, cost, costBound, costEstimate, price, imbalance, shortfall, islands, periods, network, units, verification } =
    result;
  const converged = periods?.filter(({ status }) => status === 'converged').length;
  const isLarge = Math.abs(cost) >= 1e3 && Math.abs(cost) < 1e12;
  const unproved = costEstimate === undefined ? '' : `, within about ${significant(costEstimate, 2)} of the least (an estimate)`;
  const gap = costBound === undefined ? unproved : `, within ${significant(costBound, 2)} of the least`;
  const facts = terms([
    ['Reason', reason],
    ['As of', status === 'completed' ? 'the last round' : undefined],
    ['Periods', periods && `${converged} of ${periods.length} converged; the cost, price and imbalance here are the last one's`],
    ['Cost', (isLarge ? cost.toLocaleString('en-US', { maximumSignificantDigits: 8 }) : significant(cost, 9)) + gap],
    [
      'Price',
      network || !hasPrices(status) || price.length > MAX_LISTED || price.length === 0
        ? undefined
        : `${numbers(price)} ${units?.price ?? ''}`,
    ],
    ['Imbalance', `${significant(imbalance, 2)} ${units?.allocation ?? ''}`],
    ['Shortfall', shortfall && `${numbers(shortfall)} (demand above the upper limits; if negative, below the lower)`],
    ['Islands', islands && some(islands.map((island) => `{${some(island)}}`))],
  ]);
  return html`${[
    verification?.contradiction &&
      notice('warning', 'Do not use this result.', `\`--verify\` contradicts it: ${verification.contradiction}.`),
    status !== 'converged' && notice('warning', ...WARNINGS[status]),
    html`<dl class="facts">${facts}</dl>`,
  ]}`;
}

export function runSummary(result: Result): Markup {
  const { rounds, broadcasts, bytes, frames, accounting, seconds, agents, periods } = result;
  const tiles: [string, string][] = [
    ['Rounds', grouped(rounds)],
    ['Broadcasts', grouped(broadcasts)],
    [`Bytes, ${accounting}`, byteSize(withoutTelemetry(bytes))],
    ['Time to solve', `${seconds.solve.toFixed(2)} s`],
  ];
  const counted = TRAFFIC_CLASSES.filter((name) => name !== 'telemetry');
  const trafficRows = Object.entries({ bytes, frames }).map(([unit, counts]) => [
    unit,
    ...[withoutTelemetry(counts), ...counted.map((name) => counts[name]), counts.telemetry].map(grouped),
  ]);
  const agentRows = agents.map((agent) => [
    agent.id,
    numbers(agent.allocation),
    grouped(agent.broadcasts),
    grouped(withoutTelemetry(agent.bytes)),
  ]);
  const periodRows = periods?.map((period, p) => [
    `${p + 1}`,
    period.status,
    grouped(period.rounds),
    numbers([period.cost]),
    numbers(period.price),
  ]);
  return html`${[
    html`<dl class="tiles">${terms(tiles, (term) => html`<div>${term}</div>`)}</dl><dl class="facts">${terms(details(result))}</dl>`,
    tableBlock([[accounting, 'in all', ...counted, 'telemetry, not counted'], ...trafficRows]),
    foldedTable('agent', ['agent', 'allocation', 'broadcasts', 'bytes sent'], agentRows),
    periodRows && foldedTable('period', ['period', 'status', 'last round', 'cost', 'price'], periodRows),
  ]}`;
}

import { sum } from '../../src/math/vector.js';
import { residualOf } from '../../src/methods/residual.js';
import type { Group } from '../../src/protocol/coordinator/group.js';
import { HISTORY_ROWS } from '../../src/solver/history.js';
import type { AgentSnapshot } from '../../src/solver/payloads.js';
import type { RunState } from '../../src/solver/state.js';
import type { Histories } from './recaller.js';
import { type SwarmTotals, totalsFrom } from './totals.js';

/** After a regrouping, a link that has yet to carry a price reads as a gap the size of the price itself. */
const ROUNDS_TO_SETTLE = 10;

/** The agents' answers to one probe, or one round of their histories. Lists go by position in the status's `members`, with null for one that gave none. */
export interface Sample extends Partial<SwarmTotals> {
  round: number;
  /** Nobody watched for some time before it, so no line should lead here. */
  afterGap: boolean;
  /** Null unless every present agent answered. */
  cost: number | null;
  /** The audit's formula on residuals that were not all read in the same round: an estimate, and no bound. */
  residual: number | null;
  eta: (number | null)[];
  /** The first coordinates of each agent's allocation. */
  allocation: (number[] | null)[];
}

/** A chart needs no more digits, and each costs a byte. */
const shorten = (value: number, digits: number): number => Number(value.toPrecision(digits));

/** The most hops from the first member over live links. Unlike `Group.reach`, it changes nothing. */
function depthOf({ members, links, linksOf }: Group): number {
  const depths = new Map([[members[0].index, 0]]);
  let deepest = 0;
  for (const [agent, depth] of depths) {
    deepest = depth;
    for (const { a, b, live } of linksOf[agent].map((link) => links[link]))
      if (live && !depths.has(a + b - agent)) depths.set(a + b - agent, depth + 1);
  }
  return deepest;
}

function estimateResidual({ epoch, method, settings, islands, round }: RunState, snapshots: AgentSnapshot[]): number | null {
  const residuals = snapshots.flatMap((snapshot) => snapshot.residuals ?? []);
  if (!epoch || !method || islands || residuals.length < snapshots.length) return null;
  if (epoch.group.firstRound > 0 && round < epoch.group.firstRound + ROUNDS_TO_SETTLE) return null;
  return shorten(residualOf(residuals, depthOf(epoch.group), method.plan, settings.stop.tolerance).value, 3);
}

function byAgent(answers: (Pick<AgentSnapshot, 'eta' | 'allocation'> | undefined)[]): Pick<Sample, 'eta' | 'allocation'> {
  return {
    eta: answers.map((answer) => (answer ? shorten(answer.eta, 3) : null)),
    allocation: answers.map((answer) => (answer ? Array.from(answer.allocation, (value) => shorten(value, 7)) : null)),
  };
}

export function sampleOf(state: RunState, round: number, answers: (AgentSnapshot | undefined)[]): Omit<Sample, 'afterGap'> {
  const snapshots = answers.flatMap((answer) => answer ?? []);
  const complete = snapshots.length > 0 && snapshots.length === state.roster.present.length;
  const masked = snapshots.map((answer) => answer.masked);
  return {
    round,
    cost: complete ? sum(snapshots.map(({ cost }) => cost)) : null,
    residual: complete ? estimateResidual(state, snapshots) : null,
    ...byAgent(answers),
    ...totalsFrom(state, masked)[0],
  };
}

export function recalledSamples(state: RunState, answers: Histories): Sample[] {
  const { members, present } = state.roster;
  const histories = answers.map(({ entries }) => entries);
  const byRound = histories.map((rows) => new Map(rows.map((row) => [row.round, row])));
  // Every agent keeps the same rounds, so the longest history has them all.
  const longest = histories.reduce((most, rows) => (rows.length > most.length ? rows : most), []);
  const masked = present.map(({ index }) =>
    histories[index].every(({ round }, at) => round === longest[at].round) ? answers[index].masked : undefined,
  );
  const totals = totalsFrom(state, masked);
  return longest.slice(0, HISTORY_ROWS).map(({ round }, at) => {
    const rows = byRound.map((own) => own.get(round));
    const costs = members.flatMap(({ left, index }) => (left && left.round <= round ? [] : [rows[index]?.cost]));
    const cost = costs.every((own) => own !== undefined) ? sum(costs) : null;
    // An agent that has left since took its part of the totals with it.
    const whole = members.every(({ left }) => !left || left.round <= round);
    return { round, afterGap: false, cost, residual: null, ...byAgent(rows), ...(whole && totals[at]) };
  });
}

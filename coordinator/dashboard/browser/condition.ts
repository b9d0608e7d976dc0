import { byId, setText } from './dom.js';
import { counted, listed, significant } from './format.js';
import type { Swarm } from './swarm.js';

/** The swarm's state in a word and in a sentence. The style sheet takes its colours from `state`. */
export interface Condition {
  state: 'running' | 'converged' | 'completed' | 'paused' | 'waiting' | 'partitioned' | 'failed' | 'gone';
  label: string;
  explanation: string;
}

const NEW_LINK = 'Open the whole link that the swarm printed; “allot ctl dashboard” prints it again.';

export const OUT_OF_TOUCH = {
  unreachable: {
    state: 'gone',
    label: 'Coordinator gone',
    explanation:
      'The coordinator does not answer: the run has ended, or it is restarting. This is the last known state, and the page keeps trying.',
  },
  refused: {
    state: 'gone',
    label: 'Not authorised',
    explanation: `This link's token is not that of the swarm at this address. ${NEW_LINK}`,
  },
  tokenless: { state: 'gone', label: 'No token', explanation: `This address lacks the token after its #. ${NEW_LINK}` },
} satisfies Record<string, Condition>;

export function conditionOf({ status: { phase, status, paused, members, islands, algorithm }, news: { solution } }: Swarm): Condition {
  const offline = members.filter(({ state }) => state === 'offline').map(({ id }) => id);
  const missing = offline.length > 0 ? `Out of reach: ${listed(offline)}.` : '';
  const say = (state: Condition['state'], label: string, explanation: string): Condition => ({ state, label, explanation });

  if (phase === 'assembling')
    return say('waiting', 'Assembling', `Waiting for ${counted(offline.length, 'agent')} to connect: ${listed(offline)}.`);
  if (phase === 'ending' || phase === 'ended') return say('waiting', 'Ending', 'The run is ending.');
  if (islands) {
    const groups = listed(
      islands.map((island) => `{${listed(island, 3)}}`),
      4,
    );
    return say(
      'partitioned',
      'Partitioned',
      `No common optimum while ${islands.length} islands cannot reach each other: ${groups}. ${missing}`,
    );
  }
  if (phase === 'regrouping') return say('waiting', 'Regrouping', `Something changed, and the agents are settling their flows. ${missing}`);
  if (status === 'converged') {
    return say(
      'converged',
      'Converged, resting',
      'At the optimum, and sending only heartbeats. Press Run again to watch it solve, or wake it with a cut link or “allot ctl demand”.',
    );
  }
  if (status === 'completed' && !solution?.shortfall) {
    const gap = solution?.costBound === undefined ? '' : ` The cost is within ${significant(solution.costBound, 2)} of the optimum's.`;
    return say(
      'completed',
      'Completed, resting',
      `It claims no optimum, and sends only heartbeats.${gap} Wake it with “allot ctl demand”.`,
    );
  }
  if (status === 'infeasible' || status === 'completed') {
    const amounts = listed((solution?.shortfall ?? []).filter((amount) => amount !== 0).map((amount) => significant(Math.abs(amount), 5)));
    return say(
      'failed',
      status === 'completed' ? 'Completed short of the demand, resting' : 'Infeasible, resting',
      `The demand lies outside the agents' limits by ${amounts}. Change either with “allot ctl”.`,
    );
  }
  if (status === 'max-rounds')
    return say('failed', 'Out of rounds, resting', 'It reached the round limit before the tolerance. Any change wakes it.');
  if (status === 'stalled') return say('failed', 'Stalled, resting', `No optimum. ${solution?.reason}`);
  if (status !== null) return say('failed', `Stopped: ${status}`, solution?.reason ?? 'The rounds have stopped without an optimum.');
  if (paused) return say('paused', 'Paused', 'The rounds are held. Step runs one at a time.');
  if (algorithm?.track) return say('running', 'Tracking', 'Agents follow their changes. “allot ctl state” says how far the optimum is.');
  return say('running', 'Running', 'Agents exchange prices with their neighbours whenever their triggers fire.');
}

export function showCondition({ state, label, explanation }: Condition): void {
  document.body.dataset.state = state;
  byId<HTMLFieldSetElement>('controls').disabled = state === 'gone';
  setText(byId('state'), label);
  setText(byId('explanation'), explanation);
}

import { byId, setText } from './dom.js';
import { counted, grouped, percent, significant } from './format.js';
import type { Swarm } from './swarm.js';

function show(id: string, value: string, note: string): void {
  setText(byId(id), value);
  setText(byId(`${id}-note`), note);
}

/** The title, and the figures beneath it. */
export function showFigures({ status, news: { tolerance, solution, units }, samples }: Swarm): void {
  const { name, algorithm, round, period, regroupings, residual, broadcasts, agents, dimension } = status;
  document.title = `${name} · allot`;
  setText(byId('name'), name);
  const { method, trigger, codec, sync, step, track, every } = algorithm ?? {};
  const modes = algorithm ? [method, `${trigger} trigger`, codec, sync, `step ${significant(step, 3)}`] : [];
  if (every) modes.push(`every ${counted(every, 'round')}`);
  if (track) modes.push(`band ${significant(track, 3)}`);
  setText(byId('algorithm'), [counted(agents, 'agent'), ...(dimension > 1 ? [`dimension ${dimension}`] : []), ...modes].join(' · '));

  show('round', grouped(round), `${period > 0 ? `period ${period + 1} · ` : ''}${counted(regroupings, 'regrouping')}`);
  show(
    'residual',
    significant(residual, 2),
    status.islands ? 'within the islands only' : track ? 'last audit' : `last audit · tolerance ${significant(tolerance, 2)}`,
  );
  const price =
    solution?.price.length === 1 && !solution.network
      ? `price ${significant(solution.price[0], 6)} ${units?.price ?? ''}`.trim()
      : `imbalance ${significant(solution?.imbalance, 2)}`;
  show('cost', significant(solution?.cost ?? samples.at(-1)?.cost, 8), solution ? price : 'last sample');
  show('broadcasts', grouped(broadcasts), `${percent(broadcasts, agents * (round + 1))} of agent-rounds`);
}

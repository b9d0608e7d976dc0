import { Counter, Gauge, Registry } from 'prom-client';
import type { Status } from '../../src/protocol/settings.js';
import { type ByClass, TRAFFIC_CLASSES } from '../../src/protocol/traffic.js';
import type { SwarmStatus } from '../../src/solver/view.js';
import type { Counters } from './counters.js';
import type { Traffic } from './traffic.js';

type Labels = Record<string, string>;
type Series = [labels: Labels, value: number | null];

const PHASES: SwarmStatus['phase'][] = ['assembling', 'regrouping', 'running', 'resting', 'ending', 'ended'];
const RESTS: Status[] = ['converged', 'max-rounds', 'infeasible', 'partitioned', 'stalled', 'completed'];

const single = (value: number | null): Series[] => [[{}, value]];
const byClass = (counts: ByClass, labels: Labels = {}): Series[] =>
  TRAFFIC_CLASSES.map((name) => [{ ...labels, class: name }, counts[name]]);
const byState = (states: string[], items: { state: string }[]): Series[] =>
  states.map((state) => [{ state }, items.filter((item) => item.state === state).length]);

/** The swarm keeps its own counts, so each scrape fills a new registry and the rounds never touch one. */
export function registryOf(
  status: SwarmStatus,
  { bytes, frames, periodic, links }: Traffic,
  cost: number | null,
  counters: Counters,
): Registry {
  const registry = new Registry();
  const add = (name: string, help: string, series: Series[]): void => {
    const known = series.filter((entry): entry is [Labels, number] => entry[1] !== null);
    if (known.length === 0) return;
    const options = { name: `allot_${name}`, help, labelNames: Object.keys(known[0][0]), registers: [registry] };
    const counts = name.endsWith('_total');
    const metric = counts ? new Counter(options) : new Gauge(options);
    for (const [labels, value] of known) metric.inc(labels, counts ? counters.read(name + JSON.stringify(labels), value) : value);
  };
  const { members } = status;

  add('bytes_total', 'Bytes written to TCP sockets by the whole swarm.', byClass(bytes));
  add('frames_total', 'WebSocket frames sent by the whole swarm.', byClass(frames));
  add(
    'link_bytes_total',
    'Bytes written on one link, both ways.',
    links.flatMap(({ link: [a, b], bytes }) => byClass(bytes, { a, b })),
  );
  add(
    'link_frames_total',
    'Frames sent on one link, both ways.',
    links.flatMap(({ link: [a, b], frames }) => byClass(frames, { a, b })),
  );
  add('periodic_computed_bytes_total', 'What the same rounds would have cost with periodic f64 prices in lock-step. Computed.', [
    [{ class: 'data' }, periodic.data],
    [{ class: 'control' }, periodic.control],
  ]);
  add('rounds_total', 'Rounds run.', single(status.round));
  add('round', 'The present round.', single(status.round));
  add(
    'broadcasts_total',
    "Firings of an agent's trigger.",
    members.map(({ id, broadcasts }) => [{ agent: id }, broadcasts]),
  );
  add('regroupings_total', 'How often the swarm regrouped after a failure or a change.', single(status.regroupings));
  add('residual', "The swarm's own bound on its relative error, at the last audit.", single(status.residual));
  add('cost', 'The total cost at the last sample.', single(cost));
  add(
    'phase',
    '1 for the phase that the coordinator is in.',
    PHASES.map((phase) => [{ phase }, Number(phase === status.phase)]),
  );
  add(
    'status',
    '1 for the status with which the swarm rests; all are 0 while it does not.',
    RESTS.map((rest) => [{ status: rest }, Number(rest === status.status)]),
  );
  add('converged', '1 while the swarm rests at the optimum.', single(Number(status.status === 'converged')));
  add('paused', '1 while the rounds are held.', single(Number(status.paused)));
  add('islands', 'Groups of agents that cannot reach each other; 1 if the swarm is whole.', single(status.islands?.length ?? 1));
  add('agents', 'Agents by state.', byState(['online', 'offline', 'left'], members));
  add('links', 'Links by state.', byState(['up', 'idle', 'down', 'dead'], status.links));
  add('coordinator_resident_bytes', "The coordinator's resident memory.", single(process.memoryUsage.rss()));
  return registry;
}

import { createHash, randomUUID } from 'node:crypto';
import { type TimeMark, timeMarksOf } from '../../src/display/overview/time-marks.js';
import type { SharedSpec } from '../../src/problem/spec.js';
import { CHARTED_COORDINATES } from '../../src/solver/history.js';
import { statusOf, type SwarmStatus } from '../../src/solver/view.js';
import { linkResults, type Solution } from '../../src/solver/result.js';
import type { CoordinatorRuntime } from '../runtime.js';
import type { Denial } from './denials.js';
import type { AuditRecord, History, RoundRecord } from './history.js';
import type { Sample } from './sample.js';
import { type Totals, totalsOf } from './traffic.js';

/** Bounds one answer, which is written while the rounds wait. */
const MAX_AGENT_ROUNDS = 400_000;
const LIFE = randomUUID().slice(0, 8);

/** `times` are only those of the coordinates that the samples have. */
export interface News extends Pick<SharedSpec, 'times' | 'units' | 'carriers'> {
  status: SwarmStatus;
  marks?: TimeMark[];
  tolerance: number;
  /** The estimate takes a price to have one number for each coordinate, which fails with constraints and on a grid. */
  estimatesPeriodic: boolean;
  /** Where the swarm is resting, if it is. */
  solution: Solution | null;
  /** For each of the status's links, the graphs that have it, from 1. */
  graphsOfLinks: number[][];
  links: { link: [string, string]; data: number; total: number }[];
  rounds: RoundRecord[];
  audits: AuditRecord[];
  samples: Sample[];
  /** Samples may yet be added from this round on, so the next request should start no later. */
  filledTo: number;
  denials: Denial[];
}

export interface Update extends Totals {
  run: number;
  /** Changes when the coordinator restarts, and so has lost its history. */
  life: string;
  /** Stands for the news. Whoever sends it back gets no news until there is other news. */
  version: string;
  news?: News;
}

/** What is left of the status if the rounds pass in silence. A version begins with this. */
export function gistOf({ round: _, graph: __, links, ...status }: SwarmStatus, probes: number, filledTo: number): string {
  const gist = [LIFE, probes, filledTo, status, links.map(({ state }) => state === 'dead')];
  return createHash('sha256').update(JSON.stringify(gist)).digest('hex').slice(0, 12);
}

/** All that a watcher lacks, who has everything before round `from`. The coordinator keeps nothing per watcher. */
export function updateOf(
  runtime: CoordinatorRuntime,
  history: History,
  { samples, probes, filledTo }: Pick<News, 'samples' | 'filledTo'> & { probes: number },
  from: number,
  seen: string | null,
): Update {
  const { run, roster, settings, solution = null } = runtime.machine.state;
  const status = statusOf(runtime.machine);
  const version = `${gistOf(status, probes, filledTo)}-${status.round}`;
  const update: Update = { run, life: LIFE, version, ...totalsOf(runtime, history) };
  if (version === seen) return update;
  const news: News = {
    status,
    tolerance: settings.stop.tolerance,
    estimatesPeriodic: !settings.constraints && !settings.byAreas && settings.networkAgent === undefined,
    times: settings.times?.slice(0, CHARTED_COORDINATES),
    marks: timeMarksOf(settings),
    units: settings.units,
    carriers: settings.carriers,
    solution,
    graphsOfLinks: roster.links.map(({ weights }) => weights.flatMap((weight, graph) => (weight > 0 ? [graph + 1] : []))),
    links: linkResults(roster.members).map(({ link, bytes: { data, total } }) => ({ link, data, total })),
    rounds: history.roundsFrom(from, Math.ceil(MAX_AGENT_ROUNDS / roster.members.length)),
    audits: history.auditsFrom(from),
    samples: samples.filter(({ round }) => round >= from),
    filledTo,
    denials: history.denials.records,
  };
  return { ...update, news };
}

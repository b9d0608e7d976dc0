/** A run keeps no history, since telemetry would add to its bytes. The simulator runs it again to get one. */
import { isDeepStrictEqual } from 'node:util';
import { sum } from '../math/vector.js';
import type { TriggerName } from '../methods/settings.js';
import { simulateScenario } from '../sim/simulate.js';
import type { Result } from '../solver/result.js';
import type { Scenario } from '../solver/settings.js';
import { agentsToShow, type History, recordHistory } from './history.js';
import { isRival } from './modes.js';
import { roundsFor } from './traced-run.js';
import { type Truth, truthOf } from './truth.js';

/** The most work that a replay does unless told otherwise. The other of the paper's triggers gets a share of that on top. */
const MAX_WORK = 2e6;
const OTHER_TRIGGER_SHARE = 0.05;
/** A grid by areas has few agents, so its work goes by its buses, branches and generators, times its periods. */
const MAX_GRID_SIZE = 20_000;

export interface Replay {
  scenario: Scenario;
  /** Untraced, as the run was. */
  result: Result;
  /** Whether it was ended before the run's own end, to save time. */
  cut: boolean;
  truth: Truth;
  own: History;
  /** If it has one of the paper's two triggers, the same scenario under each, for no more rounds. One of them is `own`. */
  paper?: { dynamic: History; static: History };
}

/** Why a report replays no round unless it is told to. */
export function reasonNotToReplay({ agents, dimension, byAreas, spread }: Scenario): string | undefined {
  const things = sum(agents.map(({ area }) => (area ? area.buses.length + area.branches.length + area.generators.length : 0)));
  if (byAreas && spread === 'smooth')
    return 'A smooth demand by areas has too many optima to hold the rounds against, so the run is not replayed.';
  if (things * dimension <= MAX_GRID_SIZE) return undefined;
  return 'To replay a grid of this size takes longer than the run did, so that is left to `allot report --max-rounds K`.';
}

/** `recorded` is the run's own result, if there was a run. */
export async function replay(given: Scenario, recorded?: Result, maxRounds = roundsFor(MAX_WORK, given)): Promise<Replay> {
  // No scenario says when its user pressed Ctrl-C. In a profile the round limit counts by period, and cannot stand in for that.
  const interrupted = recorded?.status === 'interrupted';
  const scenario =
    interrupted && !recorded.periods ? { ...given, stop: { ...given.stop, maxRounds: Math.max(1, recorded.rounds) } } : given;
  const limit = interrupted ? Math.min(maxRounds, recorded.rounds) : maxRounds;
  const controller = new AbortController();
  const result = await simulateScenario(scenario, { signal: controller.signal, onRound: (round) => round > limit && controller.abort() });

  const lastRound = Math.min(result.rounds, limit);
  // A period that was cut short has no entry of its own.
  const periods = result.periods && result.status === 'interrupted' ? [...result.periods, result] : result.periods;
  const truth = await truthOf(scenario, { periods, left: result.left });
  const shown = agentsToShow(scenario, result);
  const own = await recordHistory(scenario, lastRound, shown, truth);

  const { method, trigger: ownTrigger } = scenario.algorithm;
  const under = async (trigger: TriggerName): Promise<History> => {
    if (trigger === ownTrigger) return own;
    const algorithm = { ...scenario.algorithm, method: result.algorithm?.method ?? method };
    const rounds = Math.min(lastRound, roundsFor(OTHER_TRIGGER_SHARE * MAX_WORK, scenario));
    return recordHistory({ ...scenario, algorithm: { ...algorithm, trigger, codec: 'f64', every: undefined } }, rounds, shown);
  };
  const cut = result.status === 'interrupted' && maxRounds < (recorded?.rounds ?? Infinity);
  const isPapers = (ownTrigger === 'dynamic' || ownTrigger === 'static') && !isRival(method);
  return {
    scenario,
    result,
    cut,
    truth,
    own,
    paper: isPapers ? { dynamic: await under('dynamic'), static: await under('static') } : undefined,
  };
}

/** How a replay differs from the run, in words. Empty if the two agree to the last bit. */
export function differences(recorded: Result, replayed: Result): string[] {
  const keys = recorded.status === 'interrupted' ? (['rounds', 'broadcasts'] as const) : (['status', 'rounds', 'broadcasts'] as const);
  const unequal = keys.filter((key) => recorded[key] !== replayed[key]);
  const found = unequal.map((key) => `${key} ${recorded[key]} in the run and ${replayed[key]} in the replay`);
  // Adding 0 turns −0 into 0, as JSON did to the record.
  const allocations = ({ agents }: Result): unknown => agents.map(({ id, allocation }) => [id, allocation.map((x) => x + 0)]);
  return isDeepStrictEqual(allocations(recorded), allocations(replayed)) ? found : [...found, 'the final allocations differ'];
}

/** Static against dynamic on the example's own graphs and step, with one of ρ, X(0) and β changed at a time. */
import { sweep as runSweep } from '../../src/index.js';
import { seededRandom } from '../../src/math/random.js';
import { norm } from '../../src/math/vector.js';
import { toInput } from '../../src/scenario/to-input.js';
import type { Scenario } from '../../src/solver/settings.js';
import type { Arrival } from '../../src/study/sweep/row.js';
import { truthOf } from '../../src/study/truth.js';

/** ‖X − X*‖, the paper's measure. */
export const ACCURACIES = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6];
/** Runs go on until they are well under the finest accuracy, and so have been seen to stay there. */
const SETTINGS = { method: 'gradient', codec: 'f64', sync: 'lockstep', tolerance: 1e-9, maxRounds: 20_000 } as const;

export interface Setting {
  rho: number;
  start: 'demand' | 'zero' | 'random';
  /** For every agent; `paper` keeps each one's published value. */
  beta: number | 'paper';
}

/** The first of each is the example's own. */
export const VALUES: { [Key in keyof Setting]: Setting[Key][] } = {
  rho: [1, 0.1, 10],
  start: ['demand', 'zero', 'random'],
  beta: ['paper', 0.9, 0.95, 0.98],
};

export const KEYS = Object.keys(VALUES) as (keyof Setting)[];

export interface Outcome extends Setting {
  accuracy: number;
  /** Null if the run did not get there. */
  static: Arrival | null;
  dynamic: Arrival | null;
}

function startingAt(scenario: Scenario, start: Setting['start']): Scenario {
  const random = seededRandom(scenario.seed);
  const startOf = (demand: number): number => ({ demand, zero: 0, random: 10 * random() })[start];
  return { ...scenario, agents: scenario.agents.map((agent) => ({ ...agent, start: agent.demand.map(startOf) })) };
}

export async function sweep(scenario: Scenario, values = VALUES): Promise<Outcome[]> {
  const size = norm((await truthOf(scenario))(0).optimum!.allocation.flat());
  const options = { ...SETTINGS, targets: ACCURACIES.map((accuracy) => accuracy / size) };
  const own: Setting = { rho: values.rho[0], start: values.start[0], beta: values.beta[0] };
  const changed = KEYS.flatMap((key) => values[key].slice(1).map((value): Setting => ({ ...own, [key]: value })));
  const outcomes: Outcome[] = [];
  for (const setting of [own, ...changed]) {
    const vary = { trigger: ['static', 'dynamic'], rho: [setting.rho], beta: [setting.beta === 'paper' ? null : setting.beta] };
    const { rows } = await runSweep(toInput(startingAt(scenario, setting.start)), { ...options, vary });
    const failure = rows.find(({ status }) => status === 'failed');
    if (failure) throw new Error(failure.reason);
    const [fixed, dynamic] = rows.map(({ arrivals }) => arrivals!);
    outcomes.push(...ACCURACIES.map((accuracy, at) => ({ ...setting, accuracy, static: fixed[at], dynamic: dynamic[at] })));
  }
  return outcomes;
}

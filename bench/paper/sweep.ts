/** Static against dynamic, over everything that the paper leaves open. */
import { sweep as runSweep } from '../../src/index.js';
import { seededRandom } from '../../src/math/random.js';
import { norm } from '../../src/math/vector.js';
import { toInput } from '../../src/scenario/to-input.js';
import type { Scenario } from '../../src/solver/settings.js';
import { firstChoice } from '../../src/study/modes.js';
import type { Arrival } from '../../src/study/sweep/row.js';
import { truthOf } from '../../src/study/truth.js';

/** ‖X − X*‖, the paper's measure. */
export const ACCURACIES = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6];
/** Runs go on until they are well under the finest accuracy, and so have been seen to stay there. */
const SETTINGS = { method: 'gradient', codec: 'f64', sync: 'lockstep', tolerance: 1e-9, maxRounds: 20_000 } as const;

export interface Setting {
  /** Times the default, which is just under Theorem 1's bound. */
  step: number;
  rho: number;
  start: 'demand' | 'zero' | 'random';
  /** For every agent; `paper` keeps each one's published value. */
  beta: number | 'paper';
}

/** The first of each is the example's own. */
export const VALUES: { [Key in keyof Setting]: Setting[Key][] } = {
  step: [1, 0.5, 2],
  rho: [1, 0.1, 10],
  start: ['demand', 'zero', 'random'],
  beta: ['paper', 0.9, 0.95, 0.98],
};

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
  const { step: defaultStep } = await firstChoice(scenario);
  const size = norm((await truthOf(scenario))(0).optimum!.allocation.flat());
  const options = { ...SETTINGS, targets: ACCURACIES.map((accuracy) => accuracy / size) };
  const vary = { beta: values.beta.map((beta) => (beta === 'paper' ? null : beta)), step: values.step.map((step) => step * defaultStep) };
  const outcomes: Outcome[] = [];
  for (const start of values.start) {
    const input = toInput(startingAt(scenario, start));
    // The static rule has no ρ.
    const fixed = await runSweep(input, { ...options, trigger: 'static', vary });
    const dynamic = await runSweep(input, { ...options, trigger: 'dynamic', vary: { ...vary, rho: values.rho } });
    dynamic.rows.forEach((row, index) => {
      const twin = fixed.rows[Math.floor(index / values.rho.length)];
      const failure = [row, twin].find(({ status }) => status === 'failed');
      if (failure) throw new Error(failure.reason);
      const { beta, step, rho } = row.values as { beta: number | null; step: number; rho: number };
      const setting: Setting = { beta: beta ?? 'paper', step: values.step[vary.step.indexOf(step)], start, rho };
      outcomes.push(
        ...ACCURACIES.map((accuracy, at) => ({ ...setting, accuracy, static: twin.arrivals![at], dynamic: row.arrivals![at] })),
      );
    });
  }
  return outcomes;
}

/**
 * Lookahead runs rounds ahead of time and then rewinds the state. These do the same to a rule on made-up rounds, beside a twin
 * that runs straight on. A difference proves that it is not pure. What they miss, the agent finds when it breaks a promise.
 */
import { isDeepStrictEqual } from 'node:util';
import { seededRandom } from '../math/random.js';
import { carve } from '../math/vector.js';
import { contextOf } from '../methods/context.js';
import type { FullMethod } from '../methods/defaults.js';
import type { RuleContext } from '../methods/rule.js';
import { TRIGGER_STATE_SIZE, type TriggerKind, type TriggerParameters } from '../methods/triggers/trigger.js';
import { type Problem, withinLimits } from '../problem/form.js';

const ROUNDS = 16;
const LOOK_AHEAD = 2;
const LINKS = 2;
const STEP = 0.01;

interface Subject {
  /** All that may change. */
  state: Float64Array;
  /** Runs round k on inputs drawn from `random`, and returns what the rule answered. */
  round(k: number, random: () => number): unknown;
}

function history(create: () => Subject, looksAhead: boolean): unknown[] {
  const [real, imagined] = [seededRandom(1), seededRandom(2)];
  const seen: unknown[] = [];
  try {
    const { state, round } = create();
    for (let k = 0; k < ROUNDS; k++) {
      const saved = state.slice();
      try {
        for (let ahead = 0; looksAhead && ahead < LOOK_AHEAD; ahead++) round(k + ahead, imagined);
      } catch {
        // As in a real look ahead, a failure on a path that is not taken does not count.
      }
      state.set(saved);
      seen.push(round(k, real), state.slice());
    }
  } catch {
    // These rounds are made up. If the rule also fails in a real one, it is reported then.
  }
  return seen;
}

/** The trial sets the clock's round. */
function madeUpContext(draws: Float64Array): [RuleContext, { round: number }] {
  const clock = { round: 0 };
  const exchange = { outWeights: new Float64Array(LINKS).fill(1), heardAt: () => clock.round };
  return [contextOf({ id: 'a', index: 0, neighbours: ['b', 'c'], seed: 1 }, clock, exchange, draws), clock];
}

const isPure = (create: () => Subject): boolean => isDeepStrictEqual(history(create, false), history(create, true));

export function isPureTrigger({ create, stateSize = TRIGGER_STATE_SIZE }: TriggerKind, parameters: TriggerParameters): boolean {
  return isPure(() => {
    const state = new Float64Array(stateSize + 1);
    const [context, clock] = madeUpContext(state.subarray(stateSize));
    const trigger = create(state.subarray(0, stateSize), parameters, 0.5, context);
    return {
      state,
      round(k, random) {
        clock.round = k;
        const answers = [trigger.threshold(k), trigger.precision?.(1), trigger.eta?.()];
        trigger.observe?.({ error: k % 3 ? random() : 0, saidNorm: 1 + random(), pullNorm: random(), neighbourGap: random() });
        return answers;
      },
    };
  });
}

export function isPureMethod(method: FullMethod, problem: Problem): boolean {
  const m = problem.demand.length;
  const width = m * method.signalVectors;
  return isPure(() => {
    const sizes = [m, m, width, LINKS * m, method.stateSize(m, LINKS), 1];
    const block = new Float64Array(sizes.reduce((total, size) => total + size));
    const [allocation, share, signal, flows, state, draws] = carve(sizes, block);
    const [context, clock] = madeUpContext(draws);
    const [said, heard, weights] = carve([width, LINKS * width, LINKS]);
    allocation.set(withinLimits(problem, problem.demand));
    const links = { count: LINKS, weights, fullWeights: Array.from(weights, () => 1), heard, flows };
    const recursion = method.begin(
      { ...problem, allocation, resource: allocation, share, signal, said, links, state },
      { step: STEP, warm: false },
      {},
      context,
    );
    return {
      state: block,
      round(k, random) {
        clock.round = k;
        said.set(signal);
        weights.fill(1).fill(k % 2, 1);
        for (let at = 0; at < heard.length; at++) heard[at] = said[at % width] + random() - 0.5;
        return [recursion.advance(), recursion.price?.(), recursion.slack?.()];
      },
    };
  });
}

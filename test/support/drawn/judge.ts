/** Runs drawn problems in the simulator, and holds each verdict and bound against the independent optimum. */
import { UNBOUNDED } from '../../../src/certificate/unboundedness.js';
import { resolveScenario } from '../../../src/scenario/resolve.js';
import { simulateScenario } from '../../../src/sim/simulate.js';
import { verify } from '../../../src/verify/verify.js';
import { costOf, optimumOf } from './optimum.js';
import { drawProblem } from './problems.js';

/** What `converged` promises at the default tolerance, and what HiGHS's own tolerances leave open. */
const PROMISE = 1e-5;
const JUDGE_ERROR = 1e-10;
/** A total under this share of its parts is held to that absolute accuracy, as docs/algorithm.md says. */
const NEGLIGIBLE = 1e-3;
export const SLOW = 20;

const VERDICTS = { converged: 'optimal', infeasible: 'infeasible' };
const verdictOf = ({ status, reason }) => (reason === UNBOUNDED ? 'unbounded' : VERDICTS[status]);
const total = (values) => values.reduce((sum, value) => sum + value, 0);

function imbalanceOf({ agents }, result, t) {
  const demand = total(agents.map(({ demand }) => [demand].flat()[t] ?? demand));
  const outputs = result.agents.map(({ allocation }) => allocation[t]);
  return Math.abs(total(outputs) - demand) / Math.max(Math.abs(demand), NEGLIGIBLE * total(outputs.map(Math.abs)));
}

/** What the result says that is not so, if anything. */
export function falsehoodOf(scenario, result, { status, low, high, size }) {
  const verdict = verdictOf(result);
  if (verdict && verdict !== status) return `it is called ${verdict}, and is ${status}`;
  if (status !== 'optimal') return result.costBound === undefined ? undefined : `it has a costBound, and is ${status}`;
  const costs = result.agents.flatMap(({ id, allocation }) => {
    const { cost } = scenario.agents.find((agent) => agent.id === id);
    return allocation.map((x, t) => costOf(cost, x, t));
  });
  const rounding = JUDGE_ERROR * Math.max(size, total(costs.map(Math.abs)), 1);
  if (!(Math.abs(total(costs) - result.cost) <= rounding)) return `its allocations cost ${total(costs)}, and it says ${result.cost}`;
  const gap = Math.max(result.cost - high, low - result.cost) - rounding;
  if (gap > result.costBound) return `the cost is off by ${gap}, and costBound is ${result.costBound}`;
  if (!verdict) return undefined;
  // Where nothing costs anything, the promise is measured against a unit price.
  const volume = total(result.agents.flatMap(({ allocation }) => allocation.map(Math.abs)));
  if (gap > PROMISE * Math.max(Math.abs(high), NEGLIGIBLE * (size || volume))) return `it costs ${result.cost}, and the optimum ${high}`;
  const periods = scenario.agents[0].demand === undefined ? [] : result.agents[0].allocation;
  const period = periods.findIndex((_, t) => imbalanceOf(scenario, result, t) > PROMISE);
  return period < 0 ? undefined : `period ${period + 1} does not balance`;
}

/** `--verify` gives HiGHS the whole grid, and shares no code with the areas' own programs. */
async function judgeAreas(scenario, result) {
  const { status, contradiction, reason } = await verify(scenario.agents, result, scenario.stop.tolerance, scenario);
  return { truth: status, falsehood: contradiction ?? reason };
}

export async function judge(seed, options = {}, solve = optimumOf) {
  const { kind, scenario } = drawProblem(seed);
  const optimum = kind === 'areas' ? undefined : solve(scenario);
  const resolved = resolveScenario(scenario, { overrides: options.overrides });
  const result = await simulateScenario(resolved, options);
  const { status, rounds, costBound } = result;
  const { truth, falsehood } = optimum
    ? { truth: optimum.status, falsehood: falsehoodOf(scenario, result, optimum) }
    : await judgeAreas(resolved, result);
  return { seed, kind, truth, status, rounds, decided: !!verdictOf(result), bounded: costBound !== undefined, falsehood };
}

export function medianRounds(outcomes) {
  return outcomes.map(({ rounds }) => rounds).sort((a, b) => a - b)[outcomes.length >> 1];
}

/**
 * Those that ended with no verdict, or took `SLOW` times the median rounds of their kind. A kind may turn out to have an optimum
 * or not, and a proof that there is none comes much sooner, so the two are compared apart.
 */
export function laggardsOf(outcomes) {
  const kindOf = ({ kind, truth }) => `${kind}, ${truth}`;
  const kinds = [...new Set(outcomes.map(kindOf))];
  const medians = new Map(kinds.map((name) => [name, medianRounds(outcomes.filter((outcome) => kindOf(outcome) === name))]));
  return outcomes.filter((outcome) => !outcome.decided || outcome.rounds >= SLOW * medians.get(kindOf(outcome)));
}

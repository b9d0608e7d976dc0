/** The two theorems, watched on the true error. */
import { sum } from '../../src/math/vector.js';
import { grouped, significant } from '../../src/output/format.js';
import type { Scenario } from '../../src/solver/settings.js';
import { Envelope, type Point } from '../../src/study/envelope.js';
import { firstChoice } from '../../src/study/modes.js';
import { type Curve, curveFigure, TRUE_ERROR } from '../../src/study/report/curve-figure.js';
import type { Figure } from '../../src/study/report/page.js';
import { runTraced } from '../../src/study/traced-run.js';
import { truthOf } from '../../src/study/truth.js';

/** Runs end here, well above rounding. */
const FLOOR = 1e-10;
/** The fit leaves out the opening, in which the faster modes still count. */
const FIT_FROM = 1e-2;
const MAX_ROUNDS = 20_000;

export interface Finding {
  table: string[][];
  figure: Figure;
}

export interface Fit {
  /** value ≈ scale × rate^round. */
  scale: number;
  rate: number;
  /** R², of the logarithms. */
  determination: number;
}

/** Least squares on the logarithms. */
export function fitGeometric(points: readonly Point[]): Fit {
  const centred = (values: number[]): [number, number[]] => {
    const mean = sum(values) / values.length;
    return [mean, values.map((value) => value - mean)];
  };
  const [meanRound, x] = centred(points.map(({ round }) => round));
  const [meanLog, y] = centred(points.map(({ value }) => Math.log(value)));
  const dot = (a: number[], b: number[]): number => sum(a.map((value, index) => value * b[index]));
  const slope = dot(x, y) / dot(x, x);
  return { scale: Math.exp(meanLog - slope * meanRound), rate: Math.exp(slope), determination: dot(x, y) ** 2 / (dot(x, x) * dot(y, y)) };
}

async function errorsOf(scenario: Scenario): Promise<Point[]> {
  const stage = (await truthOf(scenario))(0);
  const errors: Point[] = [];
  await runTraced(
    { ...scenario, stop: { tolerance: Number.EPSILON, maxRounds: MAX_ROUNDS } },
    {
      onRow({ k, allocation }) {
        errors.push({ round: k, value: stage.error(allocation) });
        return errors.at(-1)!.value > FLOOR;
      },
    },
  );
  return errors;
}

function thinned(points: Point[]): Point[] {
  const envelope = new Envelope();
  for (const point of points) envelope.add(point);
  return envelope.points;
}

/** Theorem 2 asks for half the step that Theorem 1 does, and the default is just under the latter's bound. */
export async function linearRate(scenario: Scenario): Promise<Finding> {
  const step = (await firstChoice(scenario)).step / 2;
  const table = [['trigger', 'h', 'rounds fitted', 'error factor a round', 'R²']];
  const curves: Curve[] = [];
  for (const trigger of ['dynamic', 'periodic'] as const) {
    const errors = await errorsOf({ ...scenario, algorithm: { ...scenario.algorithm, trigger, step } });
    const fitted = errors.slice(errors.findIndex(({ value }) => value <= FIT_FROM));
    const { scale, rate, determination } = fitGeometric(fitted);
    const ends = [fitted[0].round, fitted.at(-1)!.round];
    table.push([trigger, significant(step, 4), ends.join(' to '), rate.toFixed(4), determination.toFixed(5)]);
    curves.push({ label: trigger, colour: table.length - 2, dash: table.length - 2, points: thinned(errors) });
    const line = ends.map((round) => ({ round, value: scale * rate ** round }));
    if (trigger === 'dynamic') curves.push({ label: 'fit to dynamic', colour: 'ink', dash: 2, points: line });
  }
  const caption = 'The separable form, which is strongly convex, at a step under 1/(8 λ l). A straight line is a linear rate.';
  return { table, figure: curveFigure({ name: 'theorem-2', title: 'Theorem 2: a linear rate', caption }, TRUE_ERROR, curves) };
}

export async function withoutStrongConvexity(scenarios: Scenario[]): Promise<Finding> {
  const levels = [1e-3, 1e-6, 1e-9];
  const table = [['problem', 'h', ...levels.map((level) => `rounds to ${level.toExponential()}`)]];
  const curves: Curve[] = [];
  for (const scenario of scenarios) {
    const errors = await errorsOf(scenario);
    const arrivals = levels.map((level) => errors[errors.findLastIndex(({ value }) => !(value <= level)) + 1]);
    const { step } = await firstChoice(scenario);
    table.push([scenario.name, significant(step, 4), ...arrivals.map((point) => (point ? grouped(point.round) : 'not reached'))]);
    curves.push({ label: scenario.name, colour: curves.length, dash: curves.length, points: thinned(errors) });
  }
  const caption = 'The dynamic trigger at a step under 1/(4 λ l). Where there are many optima, the error is that of cost and balance.';
  return { table, figure: curveFigure({ name: 'theorem-1', title: 'Theorem 1: no strong convexity', caption }, TRUE_ERROR, curves) };
}

/** The library. docs/library.md describes it; `allot/agent` embeds one agent in a program. */
import { noteOverloads } from './display/grid/overloads.js';
import { type LaunchOptions, runScenario } from './launch/run.js';
import { review } from './notes/review.js';
import { InputError } from './output/errors.js';
import type { GridSpec } from './problem/grid.js';
import type { ScenarioInput } from './scenario/input.js';
import { type LoadOptions, loadScenario as loadResolved, loadWithGrid } from './scenario/load.js';
import type { NetworkOptions } from './scenario/readers/options.js';
import { type Overrides, resolveScenario } from './scenario/resolve.js';
import { toInput } from './scenario/to-input.js';
import { simulateScenario } from './sim/simulate.js';
import { overridesIn } from './solver/overrides.js';
import type { PeriodResult as AnyPeriodResult, Result as AnyResult } from './solver/result.js';
import type { Scenario } from './solver/settings.js';
import type { SolveOptions } from './solver/solve-options.js';
import type { CompareOptions } from './study/compare-source.js';
import type { Comparison } from './study/compare.js';
import type { Sweep } from './study/sweep/row.js';
import type { SweepOptions } from './study/sweep/sweep.js';

export type { CostModule } from './cost-loader/load.js';
export type { Agent as MethodAgent, Method, Recursion, Start, StepData } from './methods/method.js';
export type { RuleContext, RuleSpec } from './methods/rule.js';
export type { Observation, Trigger, TriggerKind, TriggerParameters } from './methods/triggers/trigger.js';
export type { ComparisonRow } from './study/row.js';
export type { SweepRow } from './study/sweep/row.js';
export type { CompareOptions, Comparison, Sweep, SweepOptions };
export { InputError, RunError } from './output/errors.js';
export type { RunningSwarm } from './launch/supervisor.js';
export type { Progress } from './solver/progress.js';
export type { AgentResult, Algorithm, Departed, LinkResult, TraceRow, Verification } from './solver/result.js';
export type { AreasResult, NetworkResult } from './models/results.js';
export type { Status } from './protocol/settings.js';
export type { ByClass } from './protocol/traffic.js';
export type { AgentInput, CostInput, EventInput, FaultInput, GraphInput, TopologyInput } from './scenario/input.js';
export type { LoadOptions, Overrides, ScenarioInput };

/** `Value` is a grid's price or flow. Those are lists over a horizon, so hold such a result as a `Result<number | number[]>`. */
export type Result<Value = number> = AnyResult<Value>;
export type PeriodResult<Value = number> = AnyPeriodResult<Value>;

/** The overrides take the place of the scenario's own settings, as flags do. */
export interface SimulateOptions extends SolveOptions, Overrides, NetworkOptions {
  /** Also solve centrally, and add `verification` to the result. */
  verify?: boolean;
}

export interface RunOptions extends SimulateOptions, Omit<LaunchOptions, 'resume' | 'unusedGrid' | 'onRest'> {
  /** A serving swarm has come to rest. */
  onRest?: (result: Result) => void;
}

async function solve(
  input: ScenarioInput | string,
  options: SimulateOptions,
  solver: (scenario: Scenario, unusedGrid?: GridSpec) => Promise<AnyResult>,
): Promise<Result> {
  const overrides = overridesIn(options);
  const warn = (message: string): void => options.onLog?.('warn', message);
  const { network, dcModel, areas, dcLines } = options;
  if (typeof input !== 'string' && ((network ?? dcModel ?? areas) !== undefined || dcLines))
    throw new InputError(
      'network, dcModel, areas and dcLines say how a MATPOWER case is read; give its path, or pass them to loadScenario',
    );
  const { scenario, unusedGrid } =
    typeof input === 'string'
      ? await loadWithGrid(input, { overrides, warn, network, dcModel, areas, dcLines })
      : { scenario: resolveScenario(input, { overrides, warn }), unusedGrid: undefined };
  return solver(scenario, unusedGrid) as Promise<Result>;
}

/** Solves a scenario, or the one in a file, in this process. Its bytes are computed. */
export function simulate(scenario: ScenarioInput | string, options: SimulateOptions = {}): Promise<Result> {
  const { roundMs, signal, onTrace, onProgress, onLog } = options;
  return solve(scenario, options, async (resolved, unusedGrid) => {
    const result = await simulateScenario(resolved, { roundMs, signal, onTrace, onProgress, onLog });
    return review(noteOverloads(result, unusedGrid), resolved, options.verify);
  });
}

/** Solves it with one process per agent and one for the coordinator. Its bytes are measured. */
export function run(scenario: ScenarioInput | string, options: RunOptions = {}): Promise<Result> {
  // The launcher reviews the result, since only it knows who joined and what changed.
  return solve(scenario, options, (resolved, unusedGrid) => runScenario(resolved, { ...(options as LaunchOptions), unusedGrid }));
}

/** Reads and checks a scenario file, a MATPOWER case, a PyPSA folder or a table, as an object to change and solve. */
export async function loadScenario(path: string, options?: LoadOptions): Promise<ScenarioInput> {
  return toInput(await loadResolved(path, options));
}

/** Modes and methods side by side, each stopped at the same true error, as `allot compare --json` gives them. */
export async function compare(scenario: ScenarioInput | string, options: CompareOptions = {}): Promise<Comparison> {
  const { prepareComparison } = await import('./study/compare-source.js');
  return (await prepareComparison(scenario, options)).run();
}

/** Simulates every combination of some settings on all cores, as `allot sweep --json` does. A run that fails is a row. */
export async function sweep(scenario: ScenarioInput | string, options: SweepOptions = {}): Promise<Sweep> {
  return (await import('./study/sweep/sweep.js')).runSweep(scenario, options);
}

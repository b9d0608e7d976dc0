/** Every combination of some settings, on several seeds, in the simulator. docs/studies.md describes it. */
import { availableParallelism } from 'node:os';
import { InputError } from '../../output/errors.js';
import { grouped } from '../../output/format.js';
import { locating } from '../../scenario/place.js';
import { parse, whole } from '../../scenario/shapes.js';
import { nearest } from '../../scenario/wording.js';
import type { Scenario } from '../../solver/settings.js';
import { targetSchema } from '../compare-source.js';
import { scenarioFrom, type Source, type SourceOptions } from '../source.js';
import { faultKeyNamed, flagNamed, knownNames, type ModuleOptions, moduleOptionsOf, optionsNamed, TRIGGER_PARAMETERS } from './names.js';
import { scenarioAt, withFlags } from './point.js';
import { type Point, type RunOutcome, type Sweep, SWEEP_VERSION, type SweepRow, type Value } from './row.js';
import { Worker } from './worker.js';

const MAX_RUNS = 1_000_000;
const MAX_JOBS = 1024;

export interface SweepOptions extends SourceOptions {
  /** The values of each name: a flag, a trigger parameter, an option of a module, or a fault's key such as `dos.duty`. */
  vary?: Record<string, readonly Value[]>;
  /** How many seeds to run, from the scenario's own. Default: 1. */
  seeds?: number;
  /** True relative errors. Each row then also says when its run got to each. */
  targets?: readonly number[];
  /** How many runs at a time. Default: one for each core. */
  jobs?: number;
  /** Aborting ends the sweep, with the rows that are complete. */
  signal?: AbortSignal;
  onProgress?: (done: number, runs: number) => void;
}

type Lists = [name: string, values: readonly Value[]][];

const combinations = (lists: Lists): Point[] =>
  lists.reduce<Point[]>((points, [name, values]) => points.flatMap((point) => values.map((value) => ({ ...point, [name]: value }))), [{}]);

function checkOptions({ vary = {}, seeds, targets = [], jobs }: SweepOptions): void {
  locating(undefined, {}, () => {
    parse(whole(1, MAX_RUNS).optional(), seeds, ['--seeds']);
    parse(whole(1, MAX_JOBS).optional(), jobs, ['--jobs']);
    for (const target of targets) parse(targetSchema, target, ['--target']);
    for (const seed of Array.isArray(vary.seed) ? vary.seed : []) parse(whole(0, 2 ** 32 - 1), seed, ['--vary', 'seed']);
  });
  const meanings = new Map<string, string>();
  for (const [name, values] of Object.entries(vary)) {
    if (!Array.isArray(values) || values.length === 0) throw new InputError(`--vary ${name}: give a list of one value or more`);
    const twice = values
      .map((value) => JSON.stringify(value))
      .sort()
      .find((text, index, all) => text === all[index + 1]);
    if (twice) throw new InputError(`--vary ${name}: ${twice} is there twice; give each value once, and repeat runs with --seeds`);
    const meaning = JSON.stringify(flagNamed(name) ?? faultKeyNamed(name) ?? name);
    if (meanings.has(meaning)) throw new InputError(`--vary ${name}: it is the same as ${meanings.get(meaning)}; give only one of them`);
    meanings.set(meaning, name);
  }
  if (vary.seed && seeds !== undefined) throw new InputError('--vary seed: it takes the place of --seeds; give only one of them');
  const runs = Object.values(vary).reduce((count, { length }) => count * length, seeds ?? 1);
  if (runs > MAX_RUNS) throw new InputError(`--vary: that makes ${grouped(runs)} runs, and the limit is ${grouped(MAX_RUNS)}; vary less`);
}

/** A scenario of the sweep. It fails if none can be read, or if a name means nothing in any: its rows would all be the same. */
async function survey(source: Source, options: SourceOptions, lists: Lists): Promise<Scenario> {
  let unknown = lists
    .map(([name]) => name)
    .filter((name) => !flagNamed(name) && !TRIGGER_PARAMETERS.includes(name) && !faultKeyNamed(name));
  const modules: ModuleOptions = [];
  let scenario: Scenario | undefined;
  let failure: InputError | undefined;
  for (const point of combinations(lists.filter(([name]) => flagNamed(name)))) {
    try {
      const read = await scenarioFrom(source, { ...withFlags(options, point), warn: undefined });
      modules.push(...(await moduleOptionsOf(read)));
      scenario ??= read;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failure ??= error;
    }
    unknown = unknown.filter((name) => optionsNamed(name, modules).length === 0);
    if (scenario && unknown.length === 0) return scenario;
  }
  if (failure) throw failure;
  const near = nearest(unknown[0], knownNames(modules));
  const kinds = `a flag, a trigger parameter (${TRIGGER_PARAMETERS.join(', ')}), an option in a module's "defaults", or a fault's key such as dos.duty`;
  throw new InputError(`--vary ${unknown[0]}: it is unknown; ${near ? `did you mean ${JSON.stringify(near)}?` : `give ${kinds}`}`);
}

export async function runSweep(source: Source, options: SweepOptions): Promise<Sweep> {
  checkOptions(options);
  const { vary: { seed: givenSeeds, ...vary } = {}, targets = [], jobs = availableParallelism(), signal, onProgress } = options;
  const first = await survey(source, options, Object.entries(vary));
  const seeds = (givenSeeds as number[] | undefined) ?? Array.from({ length: options.seeds ?? 1 }, (_, offset) => first.seed + offset);
  const runs = combinations(Object.entries(vary)).flatMap((values) => seeds.map((seed) => ({ values, seed })));

  const warned = new Set<string>();
  const warn = (message: string): void => {
    if (!warned.has(message)) options.warn?.(message);
    warned.add(message);
  };
  const outcomeOf = async ({ values, seed }: (typeof runs)[number], worker: Worker): Promise<RunOutcome | undefined> => {
    try {
      const scenario = await scenarioAt(source, { ...options, seed, warn }, values);
      if (signal?.aborted) return undefined;
      const { outcome, warnings } = await worker.run({ scenario, targets });
      warnings.forEach(warn);
      return signal?.aborted ? undefined : outcome;
    } catch (error) {
      if (error instanceof InputError) return { status: 'failed', reason: error.message };
      throw error;
    }
  };

  const rows: SweepRow[] = [];
  let [next, done] = [0, 0];
  const work = async (worker: Worker): Promise<void> => {
    while (next < runs.length && !signal?.aborted) {
      const index = next++;
      const outcome = await outcomeOf(runs[index], worker);
      if (!outcome) return;
      rows[index] = { ...runs[index], ...outcome };
      done++;
      onProgress?.(done, runs.length);
    }
  };
  const workers = Array.from({ length: Math.min(jobs, runs.length) }, () => new Worker());
  const stopAll = (): Promise<unknown> => Promise.all(workers.map((worker) => worker.stop()));
  signal?.addEventListener('abort', stopAll);
  onProgress?.(0, runs.length);
  const working = workers.map(work);
  try {
    await Promise.all(working);
  } finally {
    // If one of them threw, the others finish the run in hand and take no more.
    next = runs.length;
    await Promise.allSettled(working);
    signal?.removeEventListener('abort', stopAll);
    await stopAll();
  }
  return {
    version: SWEEP_VERSION,
    name: first.name,
    names: Object.keys(vary),
    targets: [...targets],
    runs: runs.length,
    rows: rows.flat(),
    notes: first.notes,
  };
}

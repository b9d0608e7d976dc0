/** `allot compare` and the library's `compare`: from a source and options to a comparison. */
import type { RuleSpec } from '../methods/rule.js';
import { InputError } from '../output/errors.js';
import { locating } from '../scenario/place.js';
import { numberThat, parse, whole } from '../scenario/shapes.js';
import type { Scenario } from '../solver/settings.js';
import { addedMode, givenMode } from './added-modes.js';
import { compareBands, compareModes, type Comparison, goesByRounds } from './compare.js';
import { type Mode, MODES } from './modes.js';
import { seeded } from './seeds.js';
import { scenarioFrom, type Source, type SourceOptions } from './source.js';

/** The swarm's own tolerance is set well below the target, and must stay above rounding. */
const SMALLEST_TARGET = 1e-12;
const MAX_SEEDS = 1000;

export const targetSchema = numberThat(
  (target) => target >= SMALLEST_TARGET && target < 1,
  `a relative error from ${SMALLEST_TARGET} to below 1, such as 1e-4`,
);

export interface CompareOptions extends SourceOptions {
  /** The true relative error at which every run ends. Default: `tolerance`, or else 1e-6. */
  target?: number;
  /** How many seeds to run. Default: 5. */
  seeds?: number;
  /** Only these built-in rows, beside `periodic`. */
  modes?: readonly string[];
  /** Triggers or methods of your own, a row for each. */
  add?: readonly (string | RuleSpec)[];
  /** Measure bytes and time on real processes. */
  real?: boolean;
  /** Aborting rejects with a `RunError`. */
  signal?: AbortSignal;
  /** Told what is about to run. */
  onProgress?: (label: string) => void;
}

export interface Prepared {
  /** On the first seed. */
  scenario: Scenario;
  /** Whether more seeds were asked for than make a difference. */
  seedsDropped: boolean;
  run(): Promise<Comparison>;
}

/** The first mode always runs, since the round limit of the others rests on it. */
function chosenModes(ids: readonly string[] | undefined): Mode[] {
  const unknown = ids?.find((id) => !MODES.some((mode) => mode.id === id));
  if (unknown !== undefined)
    throw new InputError(`--modes: ${JSON.stringify(unknown)} is unknown; choose from ${MODES.map(({ id }) => id).join(', ')}`);
  return MODES.filter(({ id }, index) => index === 0 || !ids || ids.includes(id));
}

/** Checks all the input, and leaves the work to `run`. */
export async function prepareComparison(source: Source, options: CompareOptions): Promise<Prepared> {
  const { tolerance, maxRounds, signal, onProgress } = options;
  if (options.target !== undefined && tolerance !== undefined)
    throw new InputError('--tolerance: in a comparison it is another name for --target; give only one of them');
  const [target, count] = locating(undefined, {}, () => [
    parse(targetSchema, options.target ?? tolerance ?? 1e-6, [tolerance === undefined ? '--target' : '--tolerance']),
    parse(whole(1, MAX_SEEDS), options.seeds ?? 5, ['--seeds']),
  ]);
  const modes = chosenModes(options.modes);
  const scenario = await scenarioFrom(source, options);
  if (scenario.track !== undefined) {
    const stray = (['target', 'tolerance', 'seeds', 'modes', 'add', 'real'] as const).find((name) => options[name] !== undefined);
    if (stray) throw new InputError(`--${stray}: under --track, a comparison simulates bands and periodic rates on one seed; leave it out`);
    return { scenario, seedsDropped: false, run: () => compareBands(scenario, { signal, onProgress }) };
  }
  if (goesByRounds(scenario)) {
    const cure = 'Add --track BAND and --rounds K, or use `allot sweep`';
    throw new InputError(
      `${scenario.name}: a comparison ends each run at a target, so it takes no events, --rounds or --period-rounds. ${cure}`,
    );
  }
  for (const file of options.add ?? []) modes.push(await addedMode(file, scenario));
  if (options.trigger || options.codec || options.sync || options.every) modes.push(givenMode(scenario));
  const seeds = await seeded(scenario, count, (seed) => scenarioFrom(source, { ...options, seed, warn: undefined }));
  const solve = options.real ? (await import('../launch/run.js')).runScenario : undefined;
  const seedsDropped = seeds.scenarios.length < count;
  return { scenario, seedsDropped, run: () => compareModes(seeds, { target, modes, maxRounds, solve, onProgress, signal }) };
}

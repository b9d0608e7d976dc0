/** How closely a swarm follows a moving optimum, and for how many bytes: over bands, and over periodic rates. */
import { InputError } from '../output/errors.js';
import type { Status } from '../protocol/settings.js';
import { withoutTelemetry } from '../protocol/traffic.js';
import type { Result } from '../solver/result.js';
import type { Scenario } from '../solver/settings.js';
import { stopIfAborted } from './run-to-target.js';
import { runTraced } from './traced-run.js';
import { type Truth, truthOf } from './truth.js';

export const BANDS = [1e-5, 1e-4, 1e-3];
/** The share of the rounds that the error leaves out. A cold start would drown all that follows, and a slow rate suffers most from it. */
const WARM_UP = 0.1;
/** These are always tried, so that the rates make a line. */
const RATES = [1, 4, 16];
/** The cheapest rate is found to within this share. */
const RATE_PRECISION = 0.05;

export const TRACKING_ERROR =
  'the root mean square of ‖X − X*‖ / ‖X*‖ after the first tenth of the rounds, with X* the nearest optimum of each round that has one';

/** One run, with either a `band` or a periodic rate. */
export interface TrackingRow {
  band?: number;
  every?: number;
  status: Status;
  /** Null if the run did not complete its rounds, or none of them has an optimum. */
  error: number | null;
  /** All but telemetry. */
  bytes: number;
  broadcasts: number;
  /** For a band: the cheapest rate with no more error, or every round if none `matches`. The saving is its bytes over the band's. */
  rival?: { every: number; matches: boolean; saving: number };
}

/** The run, and its error over its `rounds`. */
export async function runTracked(scenario: Scenario, truth: Truth, signal?: AbortSignal): Promise<[Result, error: number | null]> {
  let [squares, counted] = [0, 0];
  const result = await runTraced(scenario, {
    onRow({ k, allocation }) {
      const miss = k >= WARM_UP * scenario.stop.rounds! ? truth(k).miss(allocation) : NaN;
      if (!Number.isNaN(miss)) [squares, counted] = [squares + miss * miss, counted + 1];
      return !signal?.aborted;
    },
  });
  stopIfAborted(signal);
  return [result, result.status === 'completed' && counted > 0 ? Math.sqrt(squares / counted) : null];
}

export interface TrackingOptions {
  signal?: AbortSignal;
  onProgress?: (label: string) => void;
}

/** The bands, then the rates that were tried. All runs have the scenario's method, codec and synchronisation, and take changes in place. */
export async function compareTracking(scenario: Scenario, { signal, onProgress }: TrackingOptions = {}): Promise<TrackingRow[]> {
  const { name, stop, algorithm } = scenario;
  const { rounds } = stop;
  if (scenario.byAreas)
    throw new InputError(`${name}: --track cannot be compared by areas, whose optimal allocation is not known; use \`allot sweep\``);
  if (rounds === undefined) throw new InputError(`${name}: under --track, runs are compared over the same rounds; give --rounds K`);
  const truth = await truthOf(scenario);
  const run = async ({ band, every }: Pick<TrackingRow, 'band' | 'every'>): Promise<TrackingRow> => {
    onProgress?.(every ? `periodic, every ${every}` : `band ${band}`);
    const trigger = every ? 'periodic' : algorithm.trigger === 'periodic' ? 'adaptive' : algorithm.trigger;
    const variant: Scenario = { ...scenario, track: band ?? scenario.track, algorithm: { ...algorithm, trigger, every } };
    const [{ status, bytes, broadcasts }, error] = await runTracked(variant, truth, signal);
    return { ...(every ? { every } : { band }), status, error, bytes: withoutTelemetry(bytes), broadcasts };
  };

  const rates = new Map<number, TrackingRow>();
  const at = async (every: number): Promise<TrackingRow> => rates.get(every) ?? rates.set(every, await run({ every })).get(every)!;
  const rows: TrackingRow[] = [];
  for (const band of [...new Set([...BANDS, scenario.track!])].sort((a, b) => a - b)) rows.push(await run({ band }));
  for (const every of RATES) await at(every);
  const measured = rows.filter(({ error }) => error !== null);
  const matches = (rate: TrackingRow, row: TrackingRow): boolean => rate.error !== null && rate.error <= row.error!;
  for (const row of measured) {
    let [good, bad] = [1, 2];
    while (bad < rounds && matches(await at(bad), row)) [good, bad] = [bad, 2 * bad];
    while (bad - good > Math.max(1, RATE_PRECISION * good)) {
      const middle = Math.floor((good + bad) / 2);
      [good, bad] = matches(await at(middle), row) ? [middle, bad] : [good, middle];
    }
  }
  for (const row of measured) {
    const [cheapest] = [...rates.values()].filter((rate) => matches(rate, row)).sort((a, b) => a.bytes - b.bytes);
    const { every, bytes, error } = cheapest ?? rates.get(1)!;
    if (error !== null) row.rival = { every: every!, matches: cheapest !== undefined, saving: bytes / row.bytes };
  }
  return [...rows, ...[...rates.values()].sort((a, b) => a.every! - b.every!)];
}

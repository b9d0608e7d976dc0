/** What a converged result does not show of itself. This needs every cost, so only the command that holds the whole problem can add it. */
import { messageOf } from '../output/errors.js';
import { listed } from '../output/format.js';
import { isCoupled } from '../problem/costs/disagreement.js';
import { isModule } from '../problem/costs/user-module.js';
import { atPeriod } from '../problem/spec.js';
import type { PeriodResult, Result } from '../solver/result.js';
import type { AgentSpec, InPeriod, RunSettings } from '../solver/settings.js';
import { PROMISED } from '../verify/promise.js';
import { agentsIn, isConstrained, problemsOf } from '../verify/verify.js';
import { plainPriceNotes } from './plain-prices.js';
import { storageNotes } from './storage.js';

/** HiGHS may take as long for a result's notes as the swarm took, and at least this long. */
const LEAST_SECONDS = 20;
/** Of a profile's different notes, this many are given. */
const MOST_NOTES = 6;

async function priceNotes(agents: AgentSpec[], found: PeriodResult, settings: RunSettings, seconds: number): Promise<string[]> {
  const allocation = found.agents.map(({ allocation }) => allocation);
  try {
    if (isConstrained(agents, settings))
      return await (await import('./constrained-prices.js')).constrainedPriceNotes(agents, settings, allocation, seconds);
    if (isCoupled(agents[0].cost)) return [];
    return plainPriceNotes(await problemsOf(agents), allocation, PROMISED * settings.stop.tolerance);
  } catch (error) {
    return [`Whether the prices are unique is not known: ${messageOf(error)}.`];
  }
}

/** The result with notes on prices that are not unique, and on stores that charge and discharge at once. */
export async function withNotes(
  result: Result,
  agents: readonly AgentSpec[],
  settings: RunSettings,
  inPeriod: InPeriod = atPeriod,
): Promise<Result> {
  // By areas, the question would take HiGHS longer than the swarm took.
  if (settings.byAreas) return result;
  const endsAt = performance.now() + 1000 * Math.max(LEAST_SECONDS, result.seconds.solve);
  const periodsOf = new Map<string, string[]>();
  for (const [period, found] of (result.periods ?? [result]).entries()) {
    if (found.status !== 'converged' || found.agents.some(({ allocation }) => allocation.length === 0)) continue;
    const present = agentsIn(found, agents).map((agent) => inPeriod(agent, period));
    // On real processes a user's cost module runs in its own agent alone, unless --verify has been asked to load it here.
    const isForeign = result.accounting === 'measured' && !result.verification && present.some(({ cost }) => isModule(cost));
    const notes = [
      ...storageNotes(present, found, PROMISED * settings.stop.tolerance),
      ...(isForeign ? [] : await priceNotes(present, found, settings, (endsAt - performance.now()) / 1000)),
    ];
    for (const note of notes) periodsOf.set(note, [...(periodsOf.get(note) ?? []), String(period + 1)]);
  }
  const notes = [...periodsOf].map(([note, periods]) =>
    result.periods ? `${periods.length > 1 ? 'Periods' : 'Period'} ${listed(periods)}: ${note}` : note,
  );
  if (notes.length > MOST_NOTES + 1) notes.push(`There are ${notes.splice(MOST_NOTES).length} more notes on prices and stores.`);
  return { ...result, notes: [...result.notes, ...notes] };
}

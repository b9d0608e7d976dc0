/** What the figures need of a run's rounds, gathered in memory that does not grow with the run or the swarm. */
import { norm, sum } from '../math/vector.js';
import type { Result } from '../solver/result.js';
import type { Scenario } from '../solver/settings.js';
import { goesByRounds } from './compare.js';
import { Envelope, type Point } from './envelope.js';
import type { ErrorPoint } from './run-to-target.js';
import { runTraced } from './traced-run.js';
import type { Truth } from './truth.js';

const MAX_SCALAR_AGENTS = 10;
const MAX_VECTOR_AGENTS = 6;
const MAX_COORDINATES = 3;
const MAX_RASTER_AGENTS = 60;
const MAX_RASTER_BINS = 240;
/** Switching cannot be thinned and still be read, so only its beginning is kept. */
const MAX_SWITCHING_ROUNDS = 120;

export interface Raster {
  ids: string[];
  /** Rounds to a bin. */
  width: number;
  /** By agent and bin, the broadcasts. */
  counts: number[][];
}

export interface History {
  lastRound: number;
  /** Of all agents, shown or not. */
  broadcasts: number;
  switching: Point[];
  agents: { id: string; eta: Envelope; price: Envelope; coordinates: Envelope[] }[];
  raster: Raster;
  /** The mean over the agents. This, the agents' prices, and the demand and the supply are of the first coordinate. */
  price: Envelope;
  /** Every agent's first coordinate and the demand, in the first round of each bin. Only of a run that goes by rounds. */
  outputs: { round: number; outputs: number[]; demand: number }[];
  /** These are empty unless a `Truth` was given. */
  demand: Envelope;
  supply: Envelope;
  cost: Envelope;
  optimalCost: Envelope;
  imbalance: Envelope;
  error: Envelope<ErrorPoint>;
}

/** At most `count` items, evenly spaced, with the first and the last among them. */
export function evenly<T>(items: readonly T[], count: number): T[] {
  return items.length <= count
    ? [...items]
    : Array.from({ length: count }, (_, pick) => items[Math.round((pick * (items.length - 1)) / (count - 1))]);
}

/** The positions of the agents whose curves are drawn: spread from the smallest final allocation to the largest. */
export function agentsToShow({ agents, dimension }: Scenario, result: Result): number[] {
  const sizes = new Map(result.agents.map(({ id, allocation }) => [id, norm(allocation)]));
  const bySize = agents.map(({ id }, position) => ({ position, size: sizes.get(id) ?? 0 })).sort((a, b) => a.size - b.size);
  // Often most agents are idle, and their lines would coincide.
  const distinct = agents.length > MAX_SCALAR_AGENTS ? bySize.filter(({ size }, rank) => size > 0 || rank === 0) : bySize;
  return evenly(distinct, dimension === 1 ? MAX_SCALAR_AGENTS : MAX_VECTOR_AGENTS)
    .map(({ position }) => position)
    .sort((a, b) => a - b);
}

export async function recordHistory(scenario: Scenario, lastRound: number, shown: readonly number[], truth?: Truth): Promise<History> {
  const ids = scenario.agents.map(({ id }) => id);
  const byRounds = goesByRounds(scenario);
  const rasterIds = evenly(ids, MAX_RASTER_AGENTS);
  const width = Math.ceil((lastRound + 1) / MAX_RASTER_BINS);
  const counts = rasterIds.map(() => new Array<number>(Math.ceil((lastRound + 1) / width)).fill(0));
  const countsById = new Map(rasterIds.map((id, row) => [id, counts[row]]));
  const coordinates = (): Envelope[] => Array.from({ length: Math.min(scenario.dimension, MAX_COORDINATES) }, () => new Envelope());
  const history: History = {
    lastRound: 0,
    broadcasts: 0,
    switching: [],
    agents: shown.map((position) => ({ id: ids[position], eta: new Envelope(), price: new Envelope(), coordinates: coordinates() })),
    raster: { ids: rasterIds, width, counts },
    price: new Envelope(),
    outputs: [],
    demand: new Envelope(),
    supply: new Envelope(),
    cost: new Envelope(),
    optimalCost: new Envelope(),
    imbalance: new Envelope(),
    error: new Envelope(),
  };

  await runTraced(scenario, {
    countBytes: truth !== undefined,
    onRow({ k: round, graph, fired, eta, allocation, price = [], cost }, bytes) {
      if (round > lastRound) return false;
      history.lastRound = round;
      history.broadcasts += fired.length;
      if (round <= MAX_SWITCHING_ROUNDS) history.switching.push({ round, value: graph });
      for (const id of fired) {
        const bins = countsById.get(id);
        if (bins) bins[Math.floor(round / width)]++;
      }
      history.agents.forEach((agent, index) => {
        agent.eta.add({ round, value: eta[shown[index]] ?? NaN });
        agent.price.add({ round, value: price[shown[index]]?.[0] ?? NaN });
        agent.coordinates.forEach((curve, d) => curve.add({ round, value: allocation[shown[index]]?.[d] ?? NaN }));
      });
      const prices = price.flatMap((own) => own?.[0] ?? []);
      history.price.add({ round, value: sum(prices) / prices.length });
      const stage = truth?.(round);
      if (stage) {
        if (byRounds && round % width === 0)
          history.outputs.push({ round, outputs: allocation.map((own) => own?.[0] ?? NaN), demand: stage.demand[0] });
        history.demand.add({ round, value: stage.demand[0] });
        history.supply.add({ round, value: sum(allocation.map((own) => own?.[0] ?? 0)) });
        history.cost.add({ round, value: stage.cost(allocation, graph, cost) });
        history.optimalCost.add({ round, value: stage.optimum?.cost ?? NaN });
        history.imbalance.add({ round, value: stage.imbalance(allocation) });
        history.error.add({ round, value: stage.error(allocation, cost), bytes });
      }
      return round < lastRound;
    },
  });
  return history;
}

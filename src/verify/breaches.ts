/** What a set of allocations breaks, judged from the definitions. */
import { largest, largestMagnitude, sum } from '../math/vector.js';
import { valueIn } from '../models/results.js';
import { significant } from '../output/format.js';
import { branchName } from '../problem/grid.js';
import type { Solution } from '../solver/result.js';
import type { AgentSpec } from '../solver/settings.js';
import { demandOf, type Problem, sharedRows } from './formulation.js';
import { powerFlowOf } from './power-flow.js';
import { inCoordinate } from './priced-rows.js';
import { NEGLIGIBLE } from './promise.js';

/** A line may pass its limit by this many times what anything else may. */
const LINE_ALLOWANCE = 10;
/** A demand under this share of a usual amount is what rounding has left of 0. */
const RESIDUE = 1e-12;

/** `share` is of the size of what is broken. */
export interface Breach {
  what: string;
  share: number;
  /** A multiple of the usual promise. */
  allowance?: number;
}

const named = (name: string): string => JSON.stringify(name);

/** The most by which a schedule is too steep. */
function steepness({ ramp }: AgentSpec, x: readonly number[]): number {
  const { up = Infinity, down = Infinity, from = x[0] } = ramp ?? {};
  return largest(x.flatMap((amount, t) => [amount - (x[t - 1] ?? from) - up, (x[t - 1] ?? from) - amount - down]));
}

/** The most by which the store must leave its range. It follows the fullest and the emptiest that the store can be. */
function overdraft({ storage, min, max }: AgentSpec, x: readonly number[]): number {
  if (!storage) return 0;
  const { capacity, initial, final, chargeEfficiency, dischargeEfficiency } = storage;
  const lossless = chargeEfficiency * dischargeEfficiency === 1;
  let [emptiest, fullest, worst] = [initial, initial, 0];
  x.forEach((output, t) => {
    const gain = (charge: number): number => chargeEfficiency * charge - (output + charge) / dischargeEfficiency;
    const leastCharge = Math.max(0, -output);
    const mostCharge = lossless ? leastCharge : Math.min(Math.max(0, -min[t]), Math.max(0, max[t]) - output);
    fullest = Math.min(capacity, fullest + gain(leastCharge));
    emptiest = Math.max(0, emptiest + gain(mostCharge));
    worst = Math.max(worst, -fullest, emptiest - capacity);
  });
  return Math.max(worst, final - fullest);
}

/** Of one agent's own limits, ramp and storage. */
export function ownBreaches(agent: AgentSpec, x: readonly number[], floor = 0): Breach[] {
  const size = Math.max(largestMagnitude(x), floor, Number.MIN_VALUE);
  const within = x.every((amount, t) => amount >= agent.min[t] && amount <= agent.max[t]);
  return [
    { what: `the limits of ${named(agent.id)}`, share: within ? 0 : Infinity },
    { what: `the ramp of ${named(agent.id)}`, share: steepness(agent, x) / size },
    { what: `the storage of ${named(agent.id)}`, share: overdraft(agent, x) / Math.max(size, agent.storage?.capacity ?? 0) },
  ];
}

function sharedBreaches(problem: Problem, allocations: number[][], found: Partial<Solution>, amount: number): Breach[] {
  return sharedRows(problem).flatMap(({ name, coordinate, min, max, terms }) => {
    const parts = terms.map((term) => term.weight * allocations[term.agent][term.coordinate]);
    const value = sum(parts);
    const floor = NEGLIGIBLE * amount * (sum(terms.map(({ weight }) => Math.abs(weight))) || 1);
    const size = Math.max(sum(parts.map(Math.abs)), floor);
    const what = `the constraint ${named(name)}${coordinate === undefined ? '' : ` in coordinate ${coordinate + 1}`}`;
    const reported = [found.constraints?.find((constraint) => constraint.name === name)?.value ?? []].flat()[coordinate ?? 0] ?? value;
    return [
      { what, share: Math.max(0, min - value, value - max) / size },
      { what: `the reported value of ${what}`, share: Math.abs(reported - value) / size },
    ];
  });
}

function balanceBreaches(problem: Problem, allocations: number[][], amount: number): Breach[] {
  if (problem.balanced === false) return [];
  return allocations[0].map((_, t) => {
    const demand = demandOf(problem, t);
    const parts = sum(allocations.map((x, i) => Math.max(Math.abs(x[t]), Math.abs(problem.agents[i].demand[t]))));
    // With no demand at all, the allocations may be nothing but their own error.
    const floor = Math.abs(demand) <= RESIDUE * amount ? amount : 0;
    const size = Math.max(Math.abs(demand), NEGLIGIBLE * parts, floor);
    return { what: `the balance of coordinate ${t + 1}`, share: Math.abs(sum(allocations.map((x) => x[t])) - demand) / size };
  });
}

async function gridBreaches(
  { agents, network }: Problem,
  allocations: number[][],
  found: Partial<Solution>,
  amount: number,
  t: number,
): Promise<Breach[]> {
  if (!network) return [];
  const when = inCoordinate(t, network.demand.length);
  const outputs = new Map(agents.map(({ id }, i) => [id, allocations[i][t]]));
  const { flows, overloads, islands } = await powerFlowOf(network, outputs, amount, t);
  const whole = Math.max(sum(islands.map(({ size }) => size)), amount);
  // The result's flows may take up the imbalance at other buses than these do.
  const leeway = 2 * sum(islands.map(({ surplus }) => Math.abs(surplus)));
  return [
    ...islands.map(({ bus, surplus, size }) => ({
      what: `the balance of the island of bus ${bus}${when}`,
      share: Math.abs(surplus) / (size || whole),
    })),
    ...network.grid!.branches.flatMap(({ limit = whole }, line) => {
      const what = branchName(network.grid!, line) + when;
      const error = Math.abs(valueIn(found.network?.lines[line].flow ?? flows[line], t) - flows[line]) - leeway;
      return [
        { what: `the limit of ${what}`, share: overloads[line], allowance: LINE_ALLOWANCE },
        { what: `the reported flow on ${what}`, share: error / Math.min(limit, whole), allowance: LINE_ALLOWANCE },
      ];
    }),
  ];
}

/** Says what the allocations break by more than `allowed` of its size, if anything. `amount` is the size of a usual allocation. */
export async function findBreach(
  problem: Problem,
  allocations: number[][],
  found: Partial<Solution>,
  allowed: number,
  amount: number,
): Promise<string | undefined> {
  if (!allocations.flat().every(Number.isFinite)) return 'an allocation is not a finite number';
  const onGrid: Breach[][] = [];
  for (const t of allocations[0].keys()) onGrid.push(await gridBreaches(problem, allocations, found, amount, t));
  const broken = [
    ...problem.agents.flatMap((agent, i) => ownBreaches(agent, allocations[i], NEGLIGIBLE * amount)),
    ...balanceBreaches(problem, allocations, amount),
    ...sharedBreaches(problem, allocations, found, amount),
    ...onGrid.flat(),
  ].find(({ share, allowance = 1 }) => !(share <= allowance * allowed));
  if (!broken) return undefined;
  return Number.isFinite(broken.share)
    ? `${broken.what} is off by ${significant(broken.share, 2)} of its size`
    : `the result breaks ${broken.what}`;
}

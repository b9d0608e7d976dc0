/** The constraints of a problem as rows of a linear program, written from their definitions and not from the agents' steps. */
import { largestMagnitude, sum } from '../math/vector.js';
import type { Numbers } from '../problem/costs/cost.js';
import type { SharedConstraint } from '../problem/spec.js';
import type { AgentSpec, RunSettings } from '../solver/settings.js';
import { combination, type Entries, LinearProgram } from './linear-program.js';
import { addPowerFlow } from './power-flow.js';
import { addPricedRow, inCoordinate, type PricedRow, type PriceLabel } from './priced-rows.js';

export type Coupling = Pick<RunSettings, 'constraints' | 'balanced'>;

export interface Problem extends Coupling {
  /** Those that are present, without the network agent. */
  agents: readonly AgentSpec[];
  network?: AgentSpec;
  /** By agent, allocations near the optimum. They only save the search some steps. */
  guess?: readonly number[][];
}

export function problemOf(specs: readonly AgentSpec[], { constraints = [], balanced }: Coupling): Problem {
  const names = new Set(constraints.map(({ name }) => name));
  const unknown = specs.flatMap(({ uses = {} }) => Object.keys(uses)).find((name) => !names.has(name));
  if (unknown !== undefined) throw new Error(`the bounds of the constraint ${JSON.stringify(unknown)} are not known here`);
  return { agents: specs.filter(({ grid }) => !grid), network: specs.find(({ grid }) => grid), constraints, balanced };
}

/** One bounded sum: a whole constraint, or one coordinate of a constraint with `each`. */
export interface SharedRow {
  name: string;
  coordinate?: number;
  min: number;
  max: number;
  terms: { agent: number; coordinate: number; weight: number }[];
}

export function sharedRows({ agents, constraints = [] }: Problem): SharedRow[] {
  const coordinates = [...agents[0].demand.keys()];
  const row = ({ name, min = -Infinity, max = Infinity }: SharedConstraint, coordinate?: number): SharedRow => {
    const at = (bound: Numbers): number => (typeof bound === 'number' ? bound : bound[coordinate!]);
    const terms = agents.flatMap(({ uses }, agent) =>
      uses?.[name]
        ? (coordinate === undefined ? coordinates : [coordinate]).map((t) => ({ agent, coordinate: t, weight: uses[name][t] }))
        : [],
    );
    return { name, coordinate, min: at(min), max: at(max), terms };
  };
  return constraints.flatMap((constraint) => (constraint.each ? coordinates.map((t) => row(constraint, t)) : [row(constraint)]));
}

export const demandOf = ({ agents, network }: Problem, t: number): number =>
  sum(agents.map(({ demand }) => demand[t])) + (network?.demand[t] ?? 0);

/** The median magnitude, without zeros and infinities. */
export function medianSize(values: readonly number[]): number | undefined {
  const sizes = Float64Array.from(values.filter((value) => value !== 0 && Number.isFinite(value)).map(Math.abs)).sort();
  return sizes[(sizes.length - 1) >> 1];
}

/** A usual allocation's size, from what the problem asks for. A limit or a cap may be loose by any factor, so it can only lower a guess. */
export function usualAmount(problem: Problem): number {
  const { agents } = problem;
  const shares = agents[0].demand.map((_, t) => demandOf(problem, t) / agents.length);
  const ranges = sharedRows(problem).map(({ min, max, terms }) => {
    const weights = sum(terms.map(({ weight }) => Math.abs(weight)));
    return [min / weights, max / weights];
  });
  const asked = medianSize([...shares, ...ranges.map(([min, max]) => Math.max(min, -max, 0))]) ?? 0;
  const own = medianSize(agents.flatMap(({ demand }) => demand)) ?? 0;
  const bounds = [...ranges.flat(), ...agents.flatMap(({ min, max }) => [...min, ...max])].map(Math.abs);
  return Math.max(asked, own) || bounds.reduce((least, bound) => (bound > 0 && bound < least ? bound : least), 1);
}

/** `columns` holds each agent's allocation in each coordinate. */
export function formulate(program: LinearProgram, problem: Problem): { columns: number[][]; priced: PricedRow[] } {
  const { agents, network, balanced } = problem;
  const dimension = agents[0].demand.length;
  const columns = agents.map(({ min, max }) => min.map((low, t) => program.addColumn(low, max[t])));
  agents.forEach((agent, i) => {
    addRamp(program, agent, columns[i]);
    addStorage(program, agent, columns[i]);
  });
  const priced = sharedRows(problem).map(({ name, coordinate, min, max, terms }) => {
    const scale = largestMagnitude(terms.map(({ weight }) => weight)) || 1;
    const entries: Entries = terms.map(({ agent, coordinate, weight }) => [columns[agent][coordinate], weight / scale]);
    const label: PriceLabel = {
      kind: 'constraint',
      name: `of the constraint ${JSON.stringify(name)}${inCoordinate(coordinate, dimension)}`,
      signed: min === max,
      scale,
      reported: ({ constraints }) => [constraints?.find((constraint) => constraint.name === name)?.price ?? []].flat()[coordinate ?? 0],
    };
    return addPricedRow(program, label, min / scale, max / scale, entries);
  });
  const balances = (balanced === false ? [] : agents[0].demand).flatMap((_, t) => {
    if (network) return addPowerFlow(program, network, new Map(agents.map(({ id }, i) => [id, columns[i][t]])), t);
    const entries: Entries = columns.map((own) => [own[t], 1]);
    const label: PriceLabel = {
      kind: 'balance',
      name: inCoordinate(t, dimension).trim(),
      signed: true,
      reported: ({ price }) => price?.[t],
    };
    return addPricedRow(program, label, demandOf(problem, t), demandOf(problem, t), entries);
  });
  return { columns, priced: [...balances, ...priced] };
}

export const isFeasible = (problem: Problem): Promise<boolean> =>
  LinearProgram.with(usualAmount(problem), (program) => {
    formulate(program, problem);
    return program.solve().status === 'optimal';
  });

function addRamp(program: LinearProgram, { ramp }: AgentSpec, x: number[]): void {
  if (!ramp) return;
  const { up = Infinity, down = Infinity, from } = ramp;
  let before = from === undefined ? undefined : program.addColumn(from, from);
  for (const column of x) {
    if (before !== undefined) program.addRow(-down, up, combination([column, before], [1, -1]));
    before = column;
  }
}

function addStorage(program: LinearProgram, { storage, min, max }: AgentSpec, x: number[]): void {
  if (!storage) return;
  const { capacity, initial, final, chargeEfficiency, dischargeEfficiency } = storage;
  let before = program.addColumn(initial, initial);
  x.forEach((output, t) => {
    const charge = program.addColumn(0, Math.max(0, -min[t]));
    const discharge = program.addColumn(0, Math.max(0, max[t]));
    const energy = program.addColumn(t === x.length - 1 ? final : 0, capacity);
    program.addRow(0, 0, combination([output, discharge, charge], [1, -1, 1]));
    program.addRow(0, 0, combination([energy, before, charge, discharge], [1, -1, -chargeEfficiency, 1 / dischargeEfficiency]));
    before = energy;
  });
}

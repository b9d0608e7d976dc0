import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { parse } from 'yaml';
import type { Result } from '../../src/solver/result.js';
import { optimumOf } from '../support/drawn/optimum.js';
import { congestedDir, example } from '../support/shared.js';

export interface KnownOptimum {
  file: string;
  cost: number;
  busPrices?: number[];
}

export const hasCongested = existsSync(congestedDir);

export function congestedCase(name: string): KnownOptimum {
  const file = `pglib_opf_case${name}.m`;
  return { file: join(congestedDir, file), ...JSON.parse(readFileSync(join(congestedDir, 'expected.json'), 'utf8'))[file] };
}

/** From the conditions of optimality in exact fractions, with the line from 3 to 5 at its limit. No other limit is then reached. */
export const EXAMPLE: KnownOptimum = {
  file: example('congested-grid.m'),
  cost: 10713.725664,
  busPrices: [16.14835, 18.85463, 12.90082, 34.28041, 41.10676, 37.07301, 39.24503],
};

export function expectGridOptimum({ status, cost, network, agents }: Result, known: KnownOptimum): void {
  expect(status).toBe('converged');
  expect(Math.abs(cost / known.cost - 1)).toBeLessThan(1e-5);
  expect(agents.map(({ id }) => id)).not.toContain('network');
  for (const { flow, limit } of network!.lines) expect(Math.abs(flow)).toBeLessThanOrEqual((limit ?? Infinity) * (1 + 1e-4));
  known.busPrices?.forEach((price, bus) => expect(Math.abs(network!.buses[bus].price / price - 1)).toBeLessThan(1e-3));
}

export const DAY = example('grid-day.yaml');

/** The judge of the drawn problems finds the optimum, with HiGHS. The cap, a line, coal's ramp and the battery must all matter. */
export function expectDayOptimum({ status, cost, agents, constraints, network }: Result<number[]>): void {
  expect(status).toBe('converged');
  const { high } = optimumOf({ ...parse(readFileSync(DAY, 'utf8')), dimension: 24 });
  expect(Math.abs(cost / high - 1)).toBeLessThan(1e-5);
  expect(constraints).toEqual([{ name: 'co2', max: 3300, value: expect.closeTo(3300, 1), price: expect.closeTo(30.3, 1) }]);
  expect(Math.max(...network!.lines[1].flow)).toBeCloseTo(105, 2);
  const [coal, , , battery] = agents.map(({ allocation }) => allocation);
  expect(Math.max(...coal.slice(1).map((output, t) => output - coal[t]))).toBeCloseTo(15, 6);
  expect(Math.max(...battery)).toBeGreaterThan(10);
}

type Branch = { from: number; to: number } & Partial<Record<'r' | 'x' | 'rate' | 'tap' | 'shift' | 'status' | 'angmin' | 'angmax', number>>;

export interface CaseParts {
  buses?: [id: number, load: number, type?: number, shunt?: number][];
  generators?: [bus: number, max: number, price: number][];
  branches?: Branch[];
  more?: string;
}

export const TRIANGLE: Branch[] = [
  { from: 1, to: 2 },
  { from: 2, to: 3 },
  { from: 1, to: 3, rate: 50 },
];

/** By default a triangle of equal lines, with power at 10 on bus 1, at 30 on bus 2, and 90 MW of load on bus 3. */
export function caseText({
  buses = [
    [1, 0],
    [2, 0],
    [3, 90],
  ],
  generators = [
    [1, 200, 10],
    [2, 100, 30],
  ],
  branches = TRIANGLE,
  more = '',
}: CaseParts = {}): string {
  const matrix = (name: string, rows: number[][]): string => `mpc.${name} = [${rows.map((row) => row.join(' ')).join('; ')}];`;
  const branchRow = ({
    from,
    to,
    r = 0,
    x = 0.1,
    rate = 0,
    tap = 0,
    shift = 0,
    status = 1,
    angmin = -360,
    angmax = 360,
  }: Branch): number[] => {
    return [from, to, r, x, 0, rate, 0, 0, tap, shift, status, angmin, angmax];
  };
  const rows = {
    bus: buses.map(([id, load, type = 1, shunt = 0]) => [id, type, load, 0, shunt]),
    gen: generators.map(([bus, max]) => [bus, 0, 0, 0, 0, 1, 100, 1, max, 0]),
    gencost: generators.map(([, , price]) => [2, 0, 0, 2, price, 0]),
    branch: branches.map(branchRow),
  };
  return ['function mpc = made_up', 'mpc.baseMVA = 100;', ...Object.entries(rows).map((entry) => matrix(...entry)), more].join('\n');
}

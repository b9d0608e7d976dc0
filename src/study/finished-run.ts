import { z } from 'zod';
import { InputError } from '../output/errors.js';
import type { Result } from '../solver/result.js';
import { RunFolder } from '../store/run-folder.js';

/** JSON writes an overflowed number as null, and a run that diverged may hold some. */
const number = z
  .number()
  .nullable()
  .transform((value) => value ?? NaN);
const vector = z.array(number);
const byPeriod = number.or(vector.min(1));
const byClass = z.object({ setup: number, data: number, control: number, telemetry: number, total: number });
const status = z.enum(['converged', 'max-rounds', 'infeasible', 'partitioned', 'diverged', 'interrupted', 'stalled', 'completed']);
const bus = z.number().or(z.string());
const network = z
  .looseObject({
    buses: z.array(z.looseObject({ id: bus, price: byPeriod })).min(1),
    lines: z.array(z.looseObject({ from: bus, to: bus, flow: byPeriod, limit: z.number().nullable(), price: byPeriod })),
  })
  .refine(({ buses, lines }) => {
    const ids = new Set(buses.map(({ id }) => id));
    return lines.every(({ from, to }) => ids.has(from) && ids.has(to));
  });
const constraint = z.looseObject({ name: z.string(), value: byPeriod, price: byPeriod });
const allocated = z.looseObject({ id: z.string(), allocation: vector, energy: vector.optional() });
const solution = {
  status,
  rounds: z.int().nonnegative(),
  cost: number,
  price: vector,
  demand: vector.optional(),
  imbalance: number,
  network: network.optional(),
  constraints: z.array(constraint).optional(),
};

/** The parts of a result that a report reads. */
const shape = z.looseObject({
  ...solution,
  name: z.string(),
  broadcasts: number,
  shortfall: vector.optional(),
  islands: z.array(z.array(z.string())).optional(),
  algorithm: z.looseObject({ step: number }).nullable(),
  agents: z.array(allocated.extend({ broadcasts: number, bytes: byClass })),
  left: z.array(z.looseObject({ id: z.string(), round: number })),
  periods: z.array(z.looseObject({ ...solution, agents: z.array(allocated) })).optional(),
  times: z.array(z.string()).optional(),
  units: z.record(z.string(), z.string()).optional(),
  bytes: byClass,
  frames: byClass,
  accounting: z.enum(['measured', 'computed']),
  seconds: z.looseObject({ solve: number }),
  notes: z.array(z.string()),
});

export function readFinishedRun(dir: string): { scenarioFile: string; result: Result } {
  const folder = new RunFolder(dir);
  const { data, error } = shape.safeParse(folder.readResult());
  if (error)
    throw new InputError(
      `${folder.resultFile}: ${error.issues[0].path.join('.')} is not as allot writes it. Run the scenario again with --out.`,
    );
  return { scenarioFile: folder.scenarioFile, result: data as unknown as Result };
}

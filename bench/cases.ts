/** Every public case at hand, in the simulator. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Result } from '../src/protocol/result.js';
import { casesDir, hasCases } from '../test/support/shared.js';
import { allot, BASELINE, show } from './support.js';

export async function cases(): Promise<void> {
  if (!hasCases) return console.log('skipped the cases: set ALLOT_CASES to a folder of MATPOWER files');
  const rows: (string | number)[][] = [['', 'agents', 'rounds', 'periodic', 'command, s', 'fewer bytes', 'cost gap', 'status']];
  for (const name of readdirSync(casesDir).filter((file) => file.endsWith('.m'))) {
    const simulate = (...flags: string[]): Promise<Result> => allot('simulate', join(casesDir, name), ...flags);
    const began = performance.now();
    const { agents, rounds, bytes, status } = await simulate();
    const seconds = (performance.now() - began) / 1000;
    const [periodic, { verification }] = [await simulate(...BASELINE), await simulate('--verify')];
    rows.push([
      name,
      agents.length,
      rounds,
      periodic.rounds,
      seconds.toFixed(2),
      (periodic.bytes.total / bytes.total).toFixed(2),
      verification!.costGap?.toExponential(0) ?? '',
      status,
    ]);
  }
  show('allot simulate with the defaults, beside periodic, f64 and lock-step', rows);
}

/** DC optimal power flow on the congested cases, in the simulator, beside the same method broadcasting doubles in every round. */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { byteSize } from '../src/output/format.js';
import { congestedDir } from '../test/support/shared.js';
import { allot, BASELINE, show } from './support.js';

export async function grids(): Promise<void> {
  if (!existsSync(congestedDir)) return console.log('skipped the grids: set ALLOT_CONGESTED to a folder of MATPOWER files');
  const rows: (string | number)[][] = [['', 'generators', 'binding', 'cost gap', 'rounds', 'seconds', 'bytes', 'fewer by']];
  const names = readdirSync(congestedDir).filter((file) => file.endsWith('.m'));
  for (const name of names.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))) {
    const solve = ['simulate', join(congestedDir, name), '--network', 'dc'];
    const pair = [await allot(...solve, '--verify'), await allot(...solve, ...BASELINE)];
    const [{ agents, network, verification, bytes }, periodic] = pair;
    if (pair.some(({ status }) => status !== 'converged')) throw new Error(`${name} did not converge.`);
    rows.push([
      name.replace(/^pglib_opf_case|\.m$/g, ''),
      agents.length,
      network!.lines.filter(({ price }) => Number(price) > 0).length,
      verification!.costGap!.toExponential(0),
      pair.map(({ rounds }) => rounds).join(' / '),
      pair.map(({ seconds }) => seconds.solve.toFixed(1)).join(' / '),
      pair.map(({ bytes }) => byteSize(bytes.total)).join(' / '),
      (periodic.bytes.total / bytes.total).toFixed(1),
    ]);
  }
  show('allot simulate --network dc: the defaults / periodic, f64 and lock-step', rows);
}

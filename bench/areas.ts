/** Grids by areas, beside the same grids by generators and beside HiGHS on the whole. */
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { byteSize } from '../src/output/format.js';
import { loadScenario } from '../src/scenario/load.js';
import type { Result } from '../src/solver/result.js';
import { optimumByAreas } from '../src/verify/areas.js';
import { congestedDir } from '../test/support/shared.js';
import { allot, show } from './support.js';

/** A path beside the congested cases, its areas, the command, and whether it is solved by generators too. */
const CASES: [string, number, 'simulate' | 'run', boolean][] = [
  ['congested/pglib_opf_case118_ieee__api.m', 4, 'run', true],
  ['congested/pglib_opf_case1354_pegase.m', 8, 'simulate', true],
  ['large/pglib_opf_case2869_pegase.m', 8, 'simulate', false],
  ['large/pglib_opf_case10000_goc.m', 16, 'simulate', false],
  ['large/scigrid-de', 8, 'simulate', false],
];

/** As `--verify` solves it, with tangents for quadratic costs. */
async function byHighs(file: string): Promise<{ cost: number; seconds: number }> {
  const scenario = await loadScenario(file, { areas: 1 });
  const start = performance.now();
  const optimum = await optimumByAreas(scenario.agents, scenario);
  if (optimum.status !== 'optimal') throw new Error(`HiGHS finds ${file} ${optimum.status}.`);
  return { cost: optimum.cost, seconds: (performance.now() - start) / 1000 };
}

export async function areas(): Promise<void> {
  const rows: (string | number)[][] = [['', 'by', 'agents', 'cost gap', 'rounds', 'bytes', 'seconds', '× HiGHS']];
  for (const [path, count, command, byGenerators] of CASES) {
    const file = join(congestedDir, '..', path);
    if (!existsSync(file)) {
      console.log(`skipped ${path}: set ALLOT_CONGESTED to a folder beside which it lies`);
      continue;
    }
    // The first call loads HiGHS.
    if (rows.length === 1) await byHighs(file);
    const highs = await byHighs(file);
    const add = (by: string, { status, agents, cost, rounds, bytes, seconds }: Result): void => {
      if (status !== 'converged') throw new Error(`${path} did not converge by ${by}.`);
      const [gap, time] = [Math.abs(cost / highs.cost - 1).toExponential(0), seconds.startup + seconds.solve];
      rows.push([
        '',
        `${by}, ${command}`,
        agents.length,
        gap,
        rounds,
        byteSize(bytes.total),
        time.toFixed(2),
        (time / highs.seconds).toFixed(1),
      ]);
    };
    rows.push([basename(path).replace(/^pglib_opf_case|\.m$/g, ''), 'HiGHS', '', '', '', '', highs.seconds.toFixed(2), '']);
    add('areas', await allot(command, file, '--areas', count));
    if (byGenerators) add('generators', await allot(command, file, '--network', 'dc'));
  }
  show('allot --areas N and --network dc with the defaults, from start-up to result', rows);
}

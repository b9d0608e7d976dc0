/** Bytes and time of the defaults beside the best periodic run, on real processes. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { byteSize } from '../src/output/format.js';
import { loadScenario } from '../src/scenario/load.js';
import { toInput } from '../src/scenario/to-input.js';
import type { Result } from '../src/solver/result.js';
import type { Scenario } from '../src/solver/settings.js';
import { againstBestPeriodic, bestText, SAVING_COLUMNS, savingCells, withDefaults } from './baseline.js';
import { allot, inRepo, median, publicCase, show, sideBySide } from './support.js';

interface Problem {
  file: string | undefined;
  profile?: string;
  /** How many runs its time is the median of. */
  times?: number;
}

/** Through a file of its own, since no flag takes away the step that an example's file fixes. */
async function run(scenario: Scenario): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'allot-bench-'));
  try {
    const file = join(folder, 'scenario.json');
    writeFileSync(file, JSON.stringify(toInput(scenario)));
    return await allot('run', file);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function bytes(): Promise<void> {
  const problems: Problem[] = [
    { file: inRepo('examples/paper.json'), times: 7 },
    { file: inRepo('examples/uneven.json'), times: 7 },
    { file: publicCase('case118.m') },
    { file: publicCase('pglib_opf_case24_ieee_rts.m') },
    { file: publicCase('case30.m'), profile: inRepo('examples/daily-profile.csv') },
  ];
  const totals = [['', 'best periodic', 'bytes', 'rounds', 'solve, s', ...SAVING_COLUMNS]];
  const classes = [['', 'setup', 'data', 'control', 'broadcasts']];
  for (const { file, profile, times = 1 } of problems) {
    if (!file) continue;
    const name = basename(file) + (profile ? ` over ${basename(profile)}` : '');
    const scenario = await loadScenario(file, { profile });
    const { best, baseline, defaults, saving } = await againstBestPeriodic(scenario, run);
    const pair = [baseline, defaults];
    const both = (cell: (result: Result, side: number) => string | number): string => pair.map(cell).join(' / ');
    const repeats = await sideBySide(times - 1, ...[best, withDefaults(scenario)].map((variant) => () => run(variant)));
    totals.push([
      name,
      bestText(best),
      both(({ bytes }) => byteSize(bytes.total)),
      both(({ rounds }) => rounds),
      both((first, side) => median([first, ...repeats[side]].map(({ seconds }) => seconds.solve)).toFixed(2)),
      ...savingCells(saving),
    ]);
    classes.push([
      name,
      ...(['setup', 'data', 'control'] as const).map((kind) => both(({ bytes }) => byteSize(bytes[kind]))),
      both(({ broadcasts }) => broadcasts),
    ]);
  }
  show('Best periodic run / defaults, on real processes. The last four columns multiply to the saving', totals);
  show('The same runs, by class of traffic', classes);
}

import { join } from 'node:path';
import type { Command } from 'commander';
import { grouped } from '../../output/format.js';
import { EXIT } from '../../program/exit.js';
import { numberFlag } from '../../program/flags.js';
import { addStudyFlags, interruptibly, makeFolder, showProgress, sourceOptionsOf, type StudyFlags } from '../study.js';

const BAR_WIDTH = 30;

interface SweepFlags extends StudyFlags {
  vary?: string[];
  target?: number[];
  jobs?: number;
}

function progressBar(): (done: number, runs: number) => void {
  const startedAt = performance.now();
  return (done, runs) => {
    const bar = '█'.repeat(Math.floor((BAR_WIDTH * done) / runs)).padEnd(BAR_WIDTH, '░');
    const secondsLeft = (((performance.now() - startedAt) / 1000) * (runs - done)) / done;
    showProgress(`${bar} ${grouped(done)} of ${grouped(runs)} runs${done > 0 ? `, about ${grouped(secondsLeft)} s left` : ''}`);
  };
}

async function sweep(file: string, flags: SweepFlags): Promise<void> {
  const [{ runSweep }, { formatSweep, sweepCsv }, { parseVary }] = await Promise.all([
    import('../../study/sweep/sweep.js'),
    import('../../study/sweep/text.js'),
    import('../../study/sweep/values.js'),
  ]);
  const { seeds, target: targets, jobs, out } = flags;
  const options = { ...sourceOptionsOf(flags), vary: parseVary(flags.vary ?? []), seeds, targets, jobs };
  const warn = (message: string): void => {
    showProgress('');
    options.warn?.(message);
  };
  if (out !== undefined) makeFolder(out);
  const result = await interruptibly((signal) => runSweep(file, { ...options, warn, signal, onProgress: progressBar() }));

  const texts = { json: `${JSON.stringify(result)}\n`, csv: sweepCsv(result), txt: formatSweep(result) };
  process.stdout.write(texts[flags.json ? 'json' : flags.csv ? 'csv' : 'txt']);
  const interrupted = result.rows.length < result.runs;
  if (interrupted) warn(`interrupted; only ${grouped(result.rows.length)} of the ${grouped(result.runs)} runs have a row`);
  if (interrupted || !result.rows.some(({ status }) => status === 'converged' || status === 'completed')) process.exitCode = EXIT.noOptimum;
  if (out === undefined) return;
  const [{ writeAtomically }, { sweepReport }] = await Promise.all([
    import('../../store/atomic.js'),
    import('../../study/report/sweep-report.js'),
  ]);
  for (const [extension, text] of Object.entries(texts)) writeAtomically(join(out, `sweep.${extension}`), text);
  writeAtomically(join(out, 'report.html'), sweepReport(result));
}

export function addSweepCommand(program: Command): void {
  const command = program
    .command('sweep')
    .description('simulate every combination of some settings, on all cores')
    .argument('<file>', 'a scenario, a MATPOWER case or a table')
    .option(
      '--vary <name=values>',
      "a flag, a trigger parameter, a module's option or a fault's key, as in beta=0.5,0.7 or dos.duty=0..0.8:0.2; may be repeated",
      (text, texts: string[] = []) => [...texts, text],
    )
    .option('--seeds <n>', 'how many seeds to run (default: 1)', numberFlag)
    .option('--target <list>', 'also count the rounds and broadcasts to these true errors', (text) => text.split(',').map(numberFlag))
    .option('--jobs <n>', 'how many runs at a time (default: one for each core)', numberFlag);
  addStudyFlags(command, 'the table, the JSON, sweep.csv and report.html', { seed: "the first seed (default: the scenario's)" }).action(
    sweep,
  );
}

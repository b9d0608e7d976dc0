import { join } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { InputError } from '../../output/errors.js';

const MAX_ROUNDS = 1e9;

interface ReportFlags {
  out?: string;
  maxRounds?: number;
  compare: boolean;
  period?: number;
}

const WARNINGS = {
  cut: 'only the beginning of the run was replayed; --max-rounds replays more',
  differs: 'the replay does not match result.json, so the curves show the scenario and not the run',
};

function countFlag(text: string): number {
  const count = Number(text);
  if (!Number.isInteger(count) || count < 1 || count > MAX_ROUNDS)
    throw new InvalidArgumentError(`Give a whole number from 1 to ${MAX_ROUNDS}.`);
  return count;
}

async function report(dir: string, { out = join(dir, 'report.html'), ...options }: ReportFlags): Promise<void> {
  const [{ loadScenario }, { writeAtomically }, { readFinishedRun }, { runReport }] = await Promise.all([
    import('../../scenario/load.js'),
    import('../../store/atomic.js'),
    import('../../study/finished-run.js'),
    import('../../study/report/reports.js'),
  ]);
  if (!/\.html?$/i.test(out)) throw new InputError(`--out: ${out} is not the name of a page; give one that ends in .html`);
  const { scenarioFile, result } = readFinishedRun(dir);
  const { html, replay } = await runReport(await loadScenario(scenarioFile), result, options);
  writeAtomically(out, html);
  if (replay === 'cut' || replay === 'differs') process.stderr.write(`warning: ${WARNINGS[replay]}\n`);
  process.stdout.write(`${out}\n`);
}

export function addReportCommand(program: Command): void {
  program
    .command('report')
    .description('write one self-contained HTML page for a finished run')
    .argument('<dir>', 'the --out folder of `allot run` or `allot simulate`')
    .option('--out <file>', 'where to write it (default: report.html in the folder)')
    .option('--max-rounds <k>', 'the most rounds to replay (default: by the size of the swarm)', countFlag)
    .option('--period <n>', 'the period whose grid is drawn first, from 1 (default: the most congested)', countFlag)
    .option('--no-compare', 'leave out the other modes and methods, which take most of the time')
    .action(report);
}

import { join } from 'node:path';
import type { Command } from 'commander';
import type { RuleSpec } from '../../methods/rule.js';
import { EXIT } from '../../program/exit.js';
import { numberFlag, ruleFlag } from '../../program/flags.js';
import { addStudyFlags, interruptibly, makeFolder, showProgress, sourceOptionsOf, type StudyFlags } from '../study.js';

interface CompareFlags extends StudyFlags {
  target?: number;
  modes?: string;
  add?: (string | RuleSpec)[];
  real?: boolean;
}

async function compare(file: string, flags: CompareFlags): Promise<void> {
  const [{ prepareComparison }, { comparisonCsv, formatComparison }] = await Promise.all([
    import('../../study/compare-source.js'),
    import('../../study/comparison-text.js'),
  ]);
  const { target, seeds, add, real, out } = flags;
  const modes = flags.modes?.split(',').map((id) => id.trim());
  const { scenario, comparison } = await interruptibly(async (signal) => {
    const options = { ...sourceOptionsOf(flags), target, seeds, modes, add, real, signal, onProgress: showProgress };
    const prepared = await prepareComparison(file, options);
    if (prepared.seedsDropped) process.stderr.write('Nothing in this scenario is random, so one seed stands for all.\n');
    if (out !== undefined) makeFolder(out);
    return { scenario: prepared.scenario, comparison: await prepared.run() };
  });

  const texts = { json: `${JSON.stringify(comparison)}\n`, csv: comparisonCsv(comparison), txt: formatComparison(comparison) };
  process.stdout.write(texts[flags.json ? 'json' : flags.csv ? 'csv' : 'txt']);
  const { rows, tracking } = comparison;
  if (!rows.some(({ verdict }) => verdict === 'reached') && !tracking?.some(({ rival }) => rival)) process.exitCode = EXIT.noOptimum;
  if (out === undefined) return;
  const [{ writeAtomically }, { comparisonReport }] = await Promise.all([
    import('../../store/atomic.js'),
    import('../../study/report/reports.js'),
  ]);
  for (const [extension, text] of Object.entries(texts)) writeAtomically(join(out, `comparison.${extension}`), text);
  writeAtomically(join(out, 'report.html'), await comparisonReport(scenario, comparison));
}

export function addCompareCommand(program: Command): void {
  const command = program
    .command('compare')
    .description('modes and methods side by side, at the same true error')
    .argument('<file>', 'a scenario, a MATPOWER case or a table')
    .option('--target <e>', 'the true relative error at which every run ends (default: 1e-6)', numberFlag)
    .option('--seeds <n>', 'how many seeds to run (default: 5)', numberFlag)
    .option('--modes <list>', 'only these beside periodic, such as dynamic,lookahead,passivity')
    .option('--add <file>', 'a row for a trigger or a method of your own; may be repeated', (text, files: unknown[] = []) => [
      ...files,
      ruleFlag(text),
    ])
    .option('--real', 'measure bytes and time on real processes');
  addStudyFlags(command, 'the table, the JSON, the CSV and report.html', {
    trigger: 'adds a row with this trigger, and the given codec and sync',
    codec: 'adds a row with this codec, and the given trigger and sync',
    sync: 'adds a row with this synchronisation, and the given trigger and codec',
    method: 'the recursion of the rows that bring none of their own',
    step: 'a fixed step for the rows that are not swept',
    tolerance: 'the same as --target',
    'max-rounds': "give a run up after this round (default: ten times periodic's rounds)",
    track: 'compare this band and others with periodic rates, over --rounds',
    seed: "the first seed (default: the scenario's)",
  }).action(compare);
}

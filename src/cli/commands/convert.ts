import { existsSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { InputError } from '../../output/errors.js';
import { addReadFlags, type ReadFlags, readOptionsOf } from '../../program/flags.js';
import { sourceOf } from '../../scenario/readers/text.js';

interface ConvertFlags extends ReadFlags {
  out?: string;
  format?: 'json' | 'yaml';
  force?: boolean;
}

async function convert(file: string, flags: ConvertFlags): Promise<void> {
  const [{ readScenarioInput }, { completeScenario }, { formatScenario }, { writeAtomically }] = await Promise.all([
    import('../../scenario/load.js'),
    import('../../scenario/resolve.js'),
    import('../../scenario/convert.js'),
    import('../../store/atomic.js'),
  ]);
  const { out, force, format = /\.ya?ml$/i.test(out ?? '') ? 'yaml' : 'json' } = flags;
  if (out !== undefined && existsSync(out) && !force) throw new InputError(`--out: ${out} exists; add --force to replace it`);
  const input = await readScenarioInput(file, readOptionsOf(flags));
  completeScenario(input, { source: sourceOf(file), decimal: flags.decimal, encoding: flags.encoding, profileRows: flags.profileRows });
  const text = await formatScenario(input, format);
  if (out === undefined) process.stdout.write(text);
  else writeAtomically(out, text);
}

export function addConvertCommand(program: Command): void {
  addReadFlags(
    program.command('convert').description('turn a MATPOWER case, a PyPSA folder or a table into an editable scenario').argument('<file>'),
  )
    .option('--out <file>', 'write here in place of stdout')
    .addOption(new Option('--format <name>', 'default: by the name in --out, or else json').choices(['json', 'yaml']))
    .option('--force', 'replace an existing file')
    .action(convert);
}

/** The flags that several commands share. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { RuleSpec } from '../methods/rule.js';
import { METHODS, TRIGGERS } from '../methods/settings.js';
import type { TlsFiles } from '../net/settings.js';
import { CODECS, DEFENCES, SYNCS } from '../protocol/settings.js';
import type { FaultInput } from '../scenario/input.js';
import { DC_MODELS, NETWORKS, type ReadOptions } from '../scenario/readers/options.js';
import { type Overrides, overridesIn } from '../solver/overrides.js';
import { SPREADS } from '../solver/settings.js';

export function numberFlag(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) throw new InvalidArgumentError('Give a number, such as 0.5 or 1e-6.');
  return Number(text);
}

export function nonNegativeFlag(text: string): number {
  if (numberFlag(text) < 0) throw new InvalidArgumentError('Give a number that is 0 or more.');
  return Number(text);
}

export function positiveFlag(text: string): number {
  if (numberFlag(text) <= 0) throw new InvalidArgumentError('Give a number above 0.');
  return Number(text);
}

export function jsonFlag(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidArgumentError('Give JSON, in single quotes so that the shell leaves it alone.');
  }
}

/** A name, the path of a module, or {module, options} as JSON. It is checked with the other overrides. */
export const ruleFlag = (text: string): string | RuleSpec => (text.trimStart().startsWith('{') ? (jsonFlag(text) as RuleSpec) : text);

export type OverrideFlags = Omit<Overrides, 'faults'> & { fault?: FaultInput[] };

export function addOverrideFlags(command: Command): Command {
  return command
    .option('--trigger <name>', `when an agent broadcasts: ${TRIGGERS.join(', ')}, or a file of your own`, ruleFlag)
    .addOption(new Option('--codec <name>', 'how a price is encoded').choices(CODECS))
    .addOption(new Option('--sync <name>', 'how rounds are synchronised').choices(SYNCS))
    .option('--method <name>', `the recursion: auto, ${METHODS.join(', ')}, or a file of your own`, ruleFlag)
    .option('--step <h>', 'a fixed step size', numberFlag)
    .option('--tolerance <t>', 'the relative accuracy to stop at', numberFlag)
    .option('--max-rounds <k>', 'the last round to run', numberFlag)
    .option('--rounds <k>', 'run exactly to this round, and claim no optimum', numberFlag)
    .option('--track <band>', 'follow changes as they come, and rest while prices agree to within this share', numberFlag)
    .option('--every <n>', 'a periodic trigger that sends once in so many rounds', numberFlag)
    .option('--period-rounds <n>', 'spread a profile over the rounds, with so many to a period', numberFlag)
    .addOption(new Option('--spread <how>', 'how the demand goes from one period to the next, under --track').choices(SPREADS))
    .option('--seed <n>', 'seeds random graphs, switching and faults', numberFlag)
    .option('--link-loss <p>', 'each link is down in each round with this probability', numberFlag)
    .option('--fault <json>', 'one more fault, as in a scenario; may be repeated', (text, faults: unknown[] = []) => [
      ...faults,
      jsonFlag(text),
    ])
    .addOption(new Option('--defence <name>', 'what to do about a link that carries false data (default: quarantine)').choices(DEFENCES))
    .option('--partition-seconds <s>', 'how long the swarm may stay split', numberFlag)
    .option('--gone-seconds <s>', 'declare an agent gone after this long out of reach', numberFlag)
    .option('--period-seconds <s>', 'the least time that a period of a profile lasts', numberFlag);
}

export function overridesOf({ fault, ...flags }: OverrideFlags): Overrides {
  return overridesIn({ ...flags, faults: fault });
}

export type ReadFlags = Omit<ReadOptions, 'warn'>;

export function addReadFlags(command: Command): Command {
  return command
    .option('--demand <total>', 'the total demand of a case or a table', numberFlag)
    .addOption(new Option('--network <name>', "respect a case's lines, as DC optimal power flow").choices(NETWORKS))
    .addOption(new Option('--dc-model <name>', 'the branch model of --network dc (default: matpower)').choices(DC_MODELS))
    .option('--areas <which>', "an agent for each area of a grid: how many, case for the case's own, or a CSV file of bus,area")
    .option('--dc-lines', "let a case's DC lines carry power")
    .option('--topology <name>', 'ring, line, star, grid, complete, expander, or branches for a case')
    .option('--profile <file>', 'a table of demand, with a row per period')
    .option('--profile-column <name>', 'its column of demand, or several to add up, as in north+south', (text, earlier?: string) =>
      earlier ? `${earlier}+${text}` : text,
    )
    .option('--profile-rows <how>', 'where its times repeat or are out of order: sum, COLUMN=VALUE, sorted or listed')
    .option('--horizon', "solve the profile's periods as one problem, with the plants' ramps")
    .option('--period-minutes <m>', "the length of a period, for ramps and energy; default: by the profile's times, or 60", numberFlag)
    .option('--columns <list>', 'which column of a table is which, as in quadratic=C,linear=B,constant=A', (text, earlier?: string) =>
      earlier ? `${earlier},${text}` : text,
    )
    .option('--sheet <name>', 'the sheet of a workbook, by name or position')
    .option('--profile-sheet <name>', 'the same for a profile')
    .option('--encoding <name>', 'of a file that does not say, such as windows-1251')
    .option('--decimal <mark>', "point or comma, where a table's numbers are ambiguous");
}

export function readOptionsOf(flags: ReadFlags): ReadOptions {
  const { demand, topology, profile, columns, sheet, profileSheet, encoding, decimal } = flags;
  return {
    network: flags.network,
    dcModel: flags.dcModel,
    areas: flags.areas,
    dcLines: flags.dcLines,
    demand,
    topology,
    profile,
    profileColumn: flags.profileColumn,
    profileRows: flags.profileRows,
    horizon: flags.horizon,
    periodMinutes: flags.periodMinutes,
    columns,
    sheet,
    profileSheet,
    encoding,
    decimal,
    warn: (message) => process.stderr.write(`warning: ${message}\n`),
  };
}

export interface TlsFlags {
  tlsCert?: string;
  tlsKey?: string;
  tlsCa?: string;
}

export function addTlsFlags(command: Command): Command {
  return command
    .option('--tls-cert <file>', 'use wss:// and HTTPS, with this certificate')
    .option('--tls-key <file>', "the certificate's private key")
    .option('--tls-ca <file>', 'the authority to trust');
}

export const tlsFilesOf = ({ tlsCert, tlsKey, tlsCa }: TlsFlags): TlsFiles => ({ cert: tlsCert, key: tlsKey, ca: tlsCa });

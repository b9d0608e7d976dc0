import { type Command, InvalidArgumentError } from 'commander';
import { InputError, RunError } from '../../output/errors.js';
import { grouped, significant, table } from '../../output/format.js';
import { EXIT, exitCodeOf } from '../../program/exit.js';
import { jsonFlag, nonNegativeFlag, numberFlag, positiveFlag } from '../../program/flags.js';
import { formatSummary } from '../../program/summary.js';
import { formatState, type TrueState } from '../../program/true-state.js';
import type { FaultEntry } from '../../protocol/coordinator/fault-schedule.js';
import { FAULT_KINDS, isDenial } from '../../protocol/faults/index.js';
import type { Result } from '../../solver/result.js';
import type { SwarmStatus } from '../../solver/view.js';
import { SwarmClient } from '../swarm-client.js';

/** What a subcommand found or did: as data for `--json`, and as text. */
type Answer = [data: unknown, text: string];
type Flags = Record<string, unknown>;
type Action = (client: SwarmClient, args: string[], flags: Flags) => Promise<Answer>;

const NUMBER_FLAGS = { any: numberFlag, positive: positiveFlag, 'non-negative': nonNegativeFlag };

/** One number or several with commas between; limits may be inf or -inf. */
function numbersFlag(text: string): unknown {
  const values = text
    .split(',')
    .map((part) => (/^\s*[-+]?inf(inity)?\s*$/i.test(part) ? (part.includes('-') ? '-Infinity' : 'Infinity') : numberFlag(part)));
  return values.length === 1 ? values[0] : values;
}

function parsed<T>(text: string, parse: (text: string) => T): T {
  try {
    return parse(text);
  } catch (error) {
    throw error instanceof InvalidArgumentError ? new InputError(`${JSON.stringify(text)}: ${error.message}`) : error;
  }
}

function describeFault({ id, fault }: FaultEntry): string {
  const { type, ...rest } = fault;
  return `fault ${id}: ${type} ${JSON.stringify(rest)}${isDenial(fault) ? ' (a DoS)' : ''}`;
}

function describeStatus(swarm: SwarmStatus): string {
  const { name, phase, status, reason, paused, round, residual, members, links, faults, islands, quarantined } = swarm;
  const rows = members.map((member) => [member.id, member.state, String(member.pid ?? ''), grouped(member.broadcasts)]);
  const broken = links.filter(({ state }) => state === 'down' || state === 'dead');
  return [
    `${name}: ${paused ? 'paused' : (status ?? phase)} in round ${grouped(round)}${residual === null ? '' : `, residual ${significant(residual, 2)}`}`,
    ...(reason ? [`reason: ${reason}`] : []),
    ...table([['agent', 'state', 'pid', 'broadcasts'], ...rows], 2),
    ...broken.map(({ link, state }) => `link ${link.join(' – ')} is ${state}`),
    ...quarantined.map(
      ({ link, cut }) => `link ${link.join(' – ')} carried false data, and is ${cut ? 'quarantined' : 'kept, being needed'}`,
    ),
    ...faults.map(describeFault),
    ...(islands ? [`islands: ${islands.map((island) => `{${island.join(', ')}}`).join(' ')}`] : []),
  ].join('\n');
}

/** An action that adds a fault. Its flags are the fault's keys. */
function fault(build: (args: string[]) => object): Action {
  return async (client, args, flags) => {
    const entry = await client.call<FaultEntry>('POST', '/api/faults', { ...build(args), ...flags });
    return [entry, describeFault(entry)];
  };
}

function pace(build: (args: string[]) => object): Action {
  return async (client, args) => {
    const now = await client.call<{ paused: boolean; roundMs: number }>('POST', '/api/pace', build(args));
    return [now, now.paused ? 'paused' : `running at ${now.roundMs > 0 ? `${now.roundMs} ms a round` : 'full speed'}`];
  };
}

async function change(client: SwarmClient, id: string, changes: object): Promise<Answer> {
  await (await import('../membership.js')).changeProblem(client, id, changes);
  return [{ changed: id }, `changed ${id}`];
}

async function join(client: SwarmClient, [file]: string[]): Promise<Answer> {
  const id = await (await import('../membership.js')).joinAgent(client, file);
  await client.awaitArrival(id);
  return [{ joining: id }, `${id} is joining`];
}

async function wait(dir: string, timeoutSeconds?: number): Promise<Answer> {
  const outcome = await (await import('../wait.js')).waitForRest(dir, timeoutSeconds);
  if ('islands' in outcome) {
    process.exitCode = EXIT.noOptimum;
    return [outcome.islands, describeStatus(outcome.islands)];
  }
  const { result } = outcome;
  const contradiction = result.verification?.contradiction;
  if (contradiction) throw new RunError(`The run's --verify contradicts its verdict: ${contradiction}. Do not use its result.`);
  process.exitCode = exitCodeOf(result.status, result.verification);
  return [result, formatSummary(result)];
}

export function addCtlCommand(program: Command): void {
  const ctl = program
    .command('ctl')
    .description('look at a running swarm, break it, and change it')
    .option('--dir <dir>', "the swarm's --out folder (default: $ALLOT_DIR, or else the working directory)")
    .option('--json', 'print JSON');

  const answer = async (act: (dir: string) => Promise<Answer>): Promise<void> => {
    const { dir = process.env.ALLOT_DIR ?? '.', json } = ctl.opts<{ dir?: string; json?: boolean }>();
    const [data, text] = await act(dir);
    process.stdout.write(`${json ? JSON.stringify(data) : text.trimEnd()}\n`);
  };
  const add = (usage: string, description: string, action: Action): Command =>
    ctl
      .command(usage)
      .description(description)
      .action(async function (this: Command) {
        const { SwarmClient } = await import('../swarm-client.js');
        await answer((dir) => action(new SwarmClient(dir), this.args, this.opts()));
      });

  add('status', 'agents, broken links and faults', async (client) => {
    const status = await client.status();
    return [status, describeStatus(status)];
  });
  add('state', 'the true imbalance, a bound on the cost gap, and any shortfall', async (client) => {
    const state = await client.call<TrueState>('GET', '/api/state');
    return [state, formatState(state)];
  });
  add('result', 'the latest result of a serving swarm', async (client) => {
    const result = await client.call<Result>('GET', '/api/result');
    return [result, formatSummary(result)];
  });
  ctl
    .command('wait')
    .description('wait until the swarm rests after all earlier orders, and print its result')
    .option('--timeout <seconds>', 'give up after this long (default: never)', positiveFlag)
    .action(({ timeout }: { timeout?: number }) => answer((dir) => wait(dir, timeout)));
  add('again', 'make a serving swarm solve from the start', async (client) => [await client.call('POST', '/api/again'), 'running again']);
  add('dashboard', "print the dashboard's link", async ({ dashboard }) => [{ dashboard }, dashboard]);

  for (const { type, category, command } of FAULT_KINDS) {
    if (!command) continue;
    const build = (args: string[]): object => ({ type, ...command.read?.(args, (text) => parsed(text, numberFlag)) });
    const added = add(command.usage, command.summary, fault(build));
    if (category === 'announced' && !command.usage.includes('<rounds>'))
      added.option('--rounds <n>', 'for this many rounds (default: until healed)', positiveFlag);
    for (const [flag, description, range = 'any'] of command.flags ?? []) added.option(flag, description, NUMBER_FLAGS[range]);
  }
  add(
    'fault <json>',
    'add any fault, as in a scenario',
    fault(([json]) => parsed(json, jsonFlag) as object),
  );
  add('heal [id]', 'end one fault, or all', async (client, [id]) => {
    const { healed } = await client.call<{ healed: FaultEntry[] }>(
      'DELETE',
      id === undefined ? '/api/faults' : `/api/faults/${encodeURIComponent(id)}`,
    );
    return [{ healed }, healed.map((entry) => `healed ${describeFault(entry)}`).join('\n') || 'nothing to heal'];
  });

  const demand: Action = (client, [id, values]) => change(client, id, { demand: parsed(values, numbersFlag) });
  // A list that begins with a negative number looks like a flag.
  add('demand <agent> <values>', "change an agent's demand: one number, or several with commas", demand).allowUnknownOption();
  add('set <agent>', "change an agent's demand, limits or cost", (client, [id], flags) => change(client, id, flags))
    .option('--demand <values>', 'one number, or several with commas', numbersFlag)
    .option('--min <values>', 'likewise, or -inf', numbersFlag)
    .option('--max <values>', 'likewise, or inf', numbersFlag)
    .option('--cost <json>', 'as in a scenario', jsonFlag);
  add('join <slice>', 'start one more agent in a swarm of `allot run`', join);
  add('invite <id>', 'print the key with which an agent of this id can join', async (client, [id]) => {
    const invitation = await client.call<{ key: string }>('POST', '/api/invitations', { id });
    return [invitation, invitation.key];
  });
  add('leave <agent>', 'send an agent away, with its demand', async (client, [id]) => {
    return [await client.call('DELETE', `/api/agents/${encodeURIComponent(id)}`), `${id} has left`];
  });

  add(
    'pause',
    'hold the rounds',
    pace(() => ({ paused: true })),
  );
  add(
    'resume',
    'let them go on',
    pace(() => ({ paused: false })),
  );
  add(
    'step [rounds]',
    'pause, and run this many rounds',
    pace(([steps = '1']) => ({ steps: parsed(steps, numberFlag) })),
  );
  add(
    'pace <ms>',
    'set the least time that a round takes',
    pace(([ms]) => ({ roundMs: parsed(ms, numberFlag) })),
  );
  add('stop', 'end the run in good order', async (client) => [await client.call('POST', '/api/stop'), 'stopping']);
}

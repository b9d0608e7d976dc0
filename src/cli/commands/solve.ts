import type { Command } from 'commander';
import { addOverrideFlags, addReadFlags, addTlsFlags, nonNegativeFlag, positiveFlag } from '../../program/flags.js';
import { logFormatOf } from '../../program/stderr-log.js';
import type { RunFlags, SolveFlags } from '../solve.js';

function addSolveFlags(command: Command): Command {
  return addReadFlags(addOverrideFlags(command))
    .option('--round-ms <ms>', 'the least time that a round takes', nonNegativeFlag)
    .option('--verify', 'also solve centrally, and print the true gap')
    .option('--json', 'print the result as one JSON object')
    .option('--trace <file>', 'write every round as a line of JSON')
    .option('--out <dir>', 'keep the result, the log and the state of the run')
    .option('--verbose', "print the coordinator's log")
    .option('--log-format <format>', 'text or json, for warnings and the log', logFormatOf);
}

export function addSolveCommands(program: Command): void {
  const run = program
    .command('run')
    .description('solve with one process per agent, over WebSockets')
    .argument('<file>', 'a scenario, a MATPOWER case, a PyPSA folder or a table; or the --out folder of a run to resume');
  addTlsFlags(addSolveFlags(run))
    .option('--serve', 'stay up after converging, and wake when something changes')
    .option('--listen <address>', 'PORT or HOST:PORT for the coordinator (default: any free port on loopback)')
    .option('--no-restart', 'do not restart a process that is killed')
    .option('--heartbeat-ms <ms>', 'the heartbeat interval', positiveFlag)
    .action(async (file: string, flags: RunFlags) => (await import('../solve.js')).run(file, flags));

  const simulate = program
    .command('simulate')
    .description('the same run in one process, with computed bytes')
    .argument('<file>', 'a scenario, a MATPOWER case, a PyPSA folder or a table');
  addSolveFlags(simulate).action(async (file: string, flags: SolveFlags) => (await import('../solve.js')).simulate(file, flags));
}

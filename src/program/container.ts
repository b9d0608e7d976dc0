/** What a coordinator does differently in a container. */
import { hostname } from 'node:os';
import { basename } from 'node:path';
import { InputError } from '../output/errors.js';
import { withoutTelemetry } from '../protocol/traffic.js';
import type { Result } from '../solver/result.js';
import type { FaultInput } from '../scenario/input.js';

interface Switchable {
  serve?: boolean;
  roundMs?: number;
  fault?: FaultInput[];
}

function isOn(name: string, environment: NodeJS.ProcessEnv): boolean {
  const value = environment[name] ?? '';
  if (!['', '0', '1'].includes(value))
    throw new InputError(`${name} is ${JSON.stringify(value)}; set it to 1 for on, or to 0 or nothing for off`);
  return value === '1';
}

/** A Compose file cannot add or drop a flag by a variable, so the coordinator reads the variables itself. */
export function withSwitches<Flags extends Switchable>(flags: Flags, environment: NodeJS.ProcessEnv): Flags {
  return {
    ...flags,
    ...(isOn('ALLOT_ONCE', environment) && { serve: false, roundMs: 0 }),
    ...(isOn('ALLOT_DOS', environment) && { fault: [...(flags.fault ?? []), { type: 'dos' }] }),
  };
}

/** Health checks are bytes like any other, but they grow with time and are none of the algorithm's doing. */
export function withHealthCheckNote(result: Result): Result {
  if (result.bytes.telemetry === 0) return result;
  const rest = withoutTelemetry(result.bytes).toLocaleString('en-US');
  return {
    ...result,
    notes: [...result.notes, `Telemetry includes the containers' health checks. Without telemetry the run took ${rest} bytes.`],
  };
}

/** A container's host name is its id, and a pod's is its name. `docker cp` also reads a container that has stopped. */
export function copyCommand(path: string, namespace?: string): string {
  if (namespace === undefined) return `docker cp ${hostname()}:${path} .`;
  return `kubectl -n ${namespace} exec ${hostname()} -- cat ${path} > ${basename(path)}`;
}

/** Compose shows no more of the log after Ctrl-C, so this is said at the start. */
export function whereResultWillBe(path: string): string {
  return `After Ctrl-C, \`docker logs ${hostname()}\` shows the summary, and \`${copyCommand(path)}\` fetches the result.`;
}

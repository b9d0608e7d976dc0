/** The routes that look at a swarm and act on it. docs/http-api.md describes each. */
import { agentKey, keyToText } from '../../src/net/keys.js';
import { NO_JOINING, noLeaving } from '../../src/program/grid-refusals.js';
import { isDeparture } from '../../src/protocol/faults/index.js';
import { isAgentId } from '../../src/protocol/settings.js';
import type { CoordinatorMachine } from '../../src/solver/coordinator-machine.js';
import { statusOf } from '../../src/solver/view.js';
import type { CoordinatorRuntime } from '../runtime.js';
import { type Call, HttpError, type Route } from './route.js';

const MAX_ROUND_MS = 3_600_000;

function numberIn(value: unknown, name: string, min: number, max: number, whole: boolean): number | undefined {
  if (value === undefined || (typeof value === 'number' && value >= min && value <= max && (!whole || Number.isInteger(value))))
    return value;
  throw new HttpError(400, `${name} must be a ${whole ? 'whole ' : ''}number from ${min} to ${max}.`);
}

/** Acts on the machine as any other event does, so that an action which fails halfway ends the run. Check the request first. */
function act<T>({ host }: CoordinatorRuntime, action: (machine: CoordinatorMachine) => T): T {
  let answer!: T;
  host.drive((machine) => (answer = action(machine)));
  if (host.failure) throw new HttpError(500, `The run has failed. ${host.failure.message}`);
  return answer;
}

function checkMayLeave({ machine }: CoordinatorRuntime, id: string): void {
  const { settings, model } = machine.state;
  const reason = id === settings.networkAgent ? noLeaving(id) : model.lossOf?.(id);
  if (reason) throw new HttpError(400, reason);
}

/** Unlike in a scenario, `from` defaults to now, and `rounds` may stand for `until`, except in a lag, whose own key it is. */
async function addFault({ runtime, body }: Call): Promise<unknown> {
  const given = await body();
  const { rounds, ...rest } = given;
  const input = given.type === 'lag' ? given : rest;
  const { resolveFault } = await import('../../src/scenario/resolve-fault.js');
  const { roster, round, epoch, phase } = runtime.machine.state;
  const length = input === given ? undefined : numberIn(rounds, 'rounds', 1, 1e15, true);
  // Agents may be ahead of the coordinator, and a fault that ends must not be over before they hear of it.
  const from = input.from ?? (length !== undefined && phase === 'running' ? epoch!.furthestRound : round);
  const timed = { ...input, from, ...(length !== undefined && { until: Number(from) + length }) };
  const fault = resolveFault(
    timed,
    roster.present.map(({ id }) => id),
    (a, b) => roster.hasLink(a, b),
  );
  if (isDeparture(fault)) checkMayLeave(runtime, fault.agent);
  return act(runtime, (machine) => machine.addFault(fault));
}

function healFault({ runtime, parameter }: Call): unknown {
  const healed = act(runtime, (machine) => machine.heal(/^\d+$/.test(parameter) ? Number(parameter) : NaN));
  if (healed.length === 0) throw new HttpError(404, `No fault has the id ${JSON.stringify(parameter)}. The status lists them.`);
  return { healed };
}

function healAll({ runtime }: Call): unknown {
  return { healed: act(runtime, (machine) => machine.heal()) };
}

async function setPace({ runtime, body }: Call): Promise<unknown> {
  const { paused, steps, roundMs, ...rest } = await body();
  if (Object.keys(rest).length > 0) throw new HttpError(400, 'The pace has the keys paused, steps and roundMs.');
  if (paused !== undefined && typeof paused !== 'boolean') throw new HttpError(400, 'paused must be true or false.');
  const pace = { paused, steps: numberIn(steps, 'steps', 1, 1e9, true), roundMs: numberIn(roundMs, 'roundMs', 0, MAX_ROUND_MS, false) };
  return act(runtime, (machine) => {
    machine.setPace(pace);
    return { paused: machine.pacing.paused, roundMs: machine.pacing.roundMs };
  });
}

function runAgain({ runtime }: Call): unknown {
  const { phase, state } = runtime.machine;
  if (phase === 'assembling' || state.isOver) throw new HttpError(409, `The swarm is ${phase}, so it cannot run again now.`);
  if (!runtime.options.serve) throw new HttpError(409, 'Only a swarm that was started with --serve can run again.');
  act(runtime, (machine) => machine.runAgain());
  return { round: state.round };
}

async function invite({ runtime, body }: Call): Promise<unknown> {
  const { id } = await body();
  if (!isAgentId(id)) throw new HttpError(400, 'id must be text of 1 to 200 characters, none of them a control character.');
  const { settings, roster } = runtime.machine.state;
  if (settings.networkAgent !== undefined && !roster.find(id)) throw new HttpError(400, NO_JOINING);
  act(runtime, (machine) => machine.invite(id));
  runtime.emit('invited', id);
  return { id, key: keyToText(agentKey(runtime.options.secret, id)) };
}

function dismiss({ runtime, parameter }: Call): unknown {
  const member = runtime.machine.state.roster.find(parameter);
  if (!member || member.left) throw new HttpError(404, `No agent ${JSON.stringify(parameter)} is present. The status lists them.`);
  checkMayLeave(runtime, member.id);
  act(runtime, (machine) => machine.dismiss(member, 'announced'));
  return { left: member.id };
}

function latestResult({ runtime }: Call): unknown {
  if (!runtime.result) throw new HttpError(404, 'The swarm has not come to rest yet.');
  return runtime.result;
}

function readiness({ runtime }: Call): unknown {
  if (runtime.machine.phase === 'assembling') throw new HttpError(503, 'Some agents have not connected yet.');
  return { ready: true };
}

function stop({ runtime }: Call): unknown {
  setImmediate(() => runtime.host.interrupt());
  return { stopping: true };
}

export const controlRoutes: Route[] = [
  { method: 'GET', path: '/healthz', access: 'open', handle: () => ({ alive: true }) },
  { method: 'GET', path: '/readyz', access: 'open', handle: readiness },
  { method: 'GET', path: '/api/status', access: 'dashboard', handle: ({ runtime }) => statusOf(runtime.machine) },
  { method: 'GET', path: '/api/result', access: 'dashboard', handle: latestResult },
  { method: 'POST', path: '/api/faults', access: 'dashboard', handle: addFault },
  { method: 'DELETE', path: '/api/faults', access: 'dashboard', handle: healAll },
  { method: 'DELETE', path: '/api/faults/*', access: 'dashboard', handle: healFault },
  { method: 'POST', path: '/api/pace', access: 'dashboard', handle: setPace },
  { method: 'POST', path: '/api/again', access: 'dashboard', handle: runAgain },
  { method: 'POST', path: '/api/invitations', access: 'operator', handle: invite },
  { method: 'DELETE', path: '/api/agents/*', access: 'operator', handle: dismiss },
  { method: 'POST', path: '/api/stop', access: 'operator', handle: stop },
];

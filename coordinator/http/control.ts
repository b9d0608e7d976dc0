/** The routes that look at a swarm and act on it. docs/http-api.md describes each. */
import { keyToText } from '../../src/net/keys.js';
import { statusOf } from '../../src/protocol/coordinator/view.js';
import { isAgentId } from '../../src/protocol/settings.js';
import { type Call, HttpError, type Route } from './route.js';

const MAX_ROUND_MS = 3_600_000;

function numberIn(value: unknown, name: string, min: number, max: number, whole: boolean): number | undefined {
  if (value === undefined || (typeof value === 'number' && value >= min && value <= max && (!whole || Number.isInteger(value))))
    return value;
  throw new HttpError(400, `${name} must be a ${whole ? 'whole ' : ''}number from ${min} to ${max}.`);
}

/** Unlike in a scenario, `from` defaults to now, and `rounds` may stand for `until`. */
async function addFault({ runtime: { machine }, body }: Call): Promise<unknown> {
  const { rounds, ...input } = await body();
  const { resolveFault } = await import('../../src/scenario/resolve-fault.js');
  const { roster, round } = machine.state;
  const from = input.from ?? round;
  const length = numberIn(rounds, 'rounds', 1, 1e15, true);
  const timed = { ...input, from, ...(length !== undefined && { until: Number(from) + length }) };
  return machine.addFault(
    resolveFault(
      timed,
      roster.present.map(({ id }) => id),
      (a, b) => roster.hasLink(a, b),
    ),
  );
}

function healFault({ runtime: { machine }, parameter }: Call): unknown {
  const healed = machine.heal(/^\d+$/.test(parameter) ? Number(parameter) : NaN);
  if (healed.length === 0) throw new HttpError(404, `No fault has the id ${JSON.stringify(parameter)}. The status lists them.`);
  return { healed };
}

async function setPace({ runtime: { machine }, body }: Call): Promise<unknown> {
  const { paused, steps, roundMs, ...rest } = await body();
  if (Object.keys(rest).length > 0) throw new HttpError(400, 'The pace has the keys paused, steps and roundMs.');
  if (paused !== undefined && typeof paused !== 'boolean') throw new HttpError(400, 'paused must be true or false.');
  machine.setPace({ paused, steps: numberIn(steps, 'steps', 1, 1e9, true), roundMs: numberIn(roundMs, 'roundMs', 0, MAX_ROUND_MS, false) });
  return { paused: machine.throttle.paused, roundMs: machine.throttle.roundMs };
}

async function invite({ runtime, body }: Call): Promise<unknown> {
  const { id } = await body();
  if (!isAgentId(id)) throw new HttpError(400, 'id must be text of 1 to 200 characters, none of them a control character.');
  return { id, key: keyToText(runtime.invite(id)) };
}

function dismiss({ runtime: { machine }, parameter }: Call): unknown {
  const member = machine.state.roster.find(parameter);
  if (!member || member.left) throw new HttpError(404, `No agent ${JSON.stringify(parameter)} is present. The status lists them.`);
  machine.dismiss(member, 'announced');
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
  setImmediate(() => runtime.machine.interrupt());
  return { stopping: true };
}

export const controlRoutes: Route[] = [
  { method: 'GET', path: '/healthz', access: 'open', handle: () => ({ alive: true }) },
  { method: 'GET', path: '/readyz', access: 'open', handle: readiness },
  { method: 'GET', path: '/api/status', access: 'dashboard', handle: ({ runtime }) => statusOf(runtime.machine) },
  { method: 'GET', path: '/api/result', access: 'dashboard', handle: latestResult },
  { method: 'POST', path: '/api/faults', access: 'dashboard', handle: addFault },
  { method: 'DELETE', path: '/api/faults', access: 'dashboard', handle: ({ runtime }) => ({ healed: runtime.machine.heal() }) },
  { method: 'DELETE', path: '/api/faults/*', access: 'dashboard', handle: healFault },
  { method: 'POST', path: '/api/pace', access: 'dashboard', handle: setPace },
  { method: 'POST', path: '/api/invitations', access: 'operator', handle: invite },
  { method: 'DELETE', path: '/api/agents/*', access: 'operator', handle: dismiss },
  { method: 'POST', path: '/api/stop', access: 'operator', handle: stop },
];

/** `allot ctl join`, `demand` and `set`. A problem that the swarm cannot solve must be refused here, or it would end the run. */
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadCost } from '../cost-loader/load.js';
import { namedMethods } from '../methods/index.js';
import { scalesOf } from '../methods/scales.js';
import { InputError } from '../output/errors.js';
import { isCoupled } from '../problem/costs/disagreement.js';
import { isModule } from '../problem/costs/user-module.js';
import { NO_JOINING, noDemandAt } from '../program/grid-refusals.js';
import { loadHolding } from '../rule-loader/load.js';
import type { ScenarioInput } from '../scenario/input.js';
import { problemOf } from '../solver/memory.js';
import type { AgentSpec } from '../solver/settings.js';
import { writeAtomically } from '../store/atomic.js';
import type { SwarmClient } from './swarm-client.js';

const ARRIVAL_WAIT_MS = 20_000;
const VERDICT_WAIT_MS = 3000;
const POLL_MS = 100;

/** Undefined where the coordinator was started by hand. */
function scenarioOf({ folder }: SwarmClient): ScenarioInput | undefined {
  return existsSync(folder.scenarioFile) ? JSON.parse(readFileSync(folder.scenarioFile, 'utf8')) : undefined;
}

function needsSmoothCosts(scenario: ScenarioInput | undefined): boolean {
  return Object.entries(namedMethods).some(([name, method]) => name === scenario?.algorithm?.method && method.needsSmoothCosts);
}

async function checkMethodFits(spec: AgentSpec, scenario: ScenarioInput | undefined, source: string): Promise<void> {
  const { shape } = scalesOf(spec, problemOf({ spec, cost: await loadCost(spec) }));
  if (shape === 'constrained' && needsSmoothCosts(scenario)) {
    throw new InputError(
      `${source}: this swarm is held to the ${scenario!.algorithm!.method} method, which needs smooth costs and no limits; start it without a method`,
    );
  }
}

export async function joinAgent(client: SwarmClient, file: string): Promise<string> {
  if (!client.swarm.launcher)
    throw new InputError('`allot run` did not start this swarm. Use `allot ctl invite ID`, and start allot-agent with that key.');
  const { loadSlice, sliceOf } = await import('../scenario/slice.js');
  const { dimension, members, networkAgent } = await client.status();
  const scenario = scenarioOf(client);
  if (networkAgent !== undefined || scenario?.agents[0].area) throw new InputError(NO_JOINING);
  const spec = await loadSlice(file, dimension);
  if (spec.grid ?? spec.area)
    throw new InputError(`${file}: an agent with a grid cannot join a running swarm; put it in the scenario, and start a new run`);
  if (spec.demand.length !== dimension)
    throw new InputError(`${file}: its dimension is ${spec.demand.length} and the swarm's ${dimension}; make them equal`);
  if (members.some(({ id, state }) => id === spec.id && state !== 'left')) {
    throw new InputError(`${file}: agent ${JSON.stringify(spec.id)} is already there; give another id, or let it leave first`);
  }
  if (isCoupled(spec.cost) !== isCoupled(scenario?.agents[0].cost)) {
    throw new InputError(`${file}: a disagreement cost is for every agent or none; give this agent the kind that the swarm has`);
  }
  await checkMethodFits(spec, scenario, file);
  const swarmRules = scenario?.agents[0].rules;
  if (swarmRules) spec.rules = { ...swarmRules, ...spec.rules };
  await loadHolding(spec);
  writeAtomically(client.folder.applicationFile(spec.id), JSON.stringify(sliceOf(spec)), { secret: true, durable: true });
  await client.call('POST', '/api/invitations', { id: spec.id });
  if (isModule(spec.cost)) await checkNotRefused(client, spec.id, members.find(({ id }) => id === spec.id)?.pid, file);
  return spec.id;
}

/** A cost module may fail once the rounds begin, and its owner should hear of that. The new process is known by its pid. */
async function checkNotRefused(client: SwarmClient, id: string, formerPid: number | null | undefined, file: string): Promise<void> {
  for (let giveUpAt = Date.now() + ARRIVAL_WAIT_MS; Date.now() < giveUpAt; await sleep(POLL_MS)) {
    const status = await client.status().catch(() => undefined);
    const member = status?.members.find((candidate) => candidate.id === id && candidate.pid !== formerPid);
    if (member?.state === 'left')
      throw new InputError(
        `${file}: its cost module failed in the rounds, and the swarm goes on without it; \`allot run\` has printed why`,
      );
    if (!status || (member && status.phase === 'resting')) return;
    if (member) giveUpAt = Math.min(giveUpAt, Date.now() + VERDICT_WAIT_MS);
  }
}

export async function changeProblem(client: SwarmClient, id: string, changes: { cost?: unknown; demand?: unknown }): Promise<void> {
  const { networkAgent = id } = await client.status();
  if (changes.demand !== undefined && id !== networkAgent) throw new InputError(noDemandAt(id, networkAgent));
  const scenario = scenarioOf(client);
  // The agent refuses a module cost itself, and it is not to be loaded here.
  if (scenario && needsSmoothCosts(scenario) && !isModule(changes.cost as AgentSpec['cost'] | undefined)) {
    const { resolveAgent } = await import('../scenario/resolve-agent.js');
    const source = `agent ${JSON.stringify(id)}`;
    const standIn = { id, cost: { type: 'quadratic', a: 1 }, demand: 0, ...changes };
    await checkMethodFits(resolveAgent(standIn, { dimension: scenario.dimension, source }), scenario, source);
  }
  await client.change(id, changes);
}

/** The trigger and the method that an agent runs: built in, or its user's own. */
import { insist } from '../protocol/violation.js';
import type { FullMethod } from './defaults.js';
import { methods } from './index.js';
import type { MethodStart, ModulesQuestion, Scales } from './payloads.js';
import { TRACKING } from './tracking/settings.js';
import { relativeTrigger } from './triggers/adaptive.js';
import { triggers } from './triggers/index.js';
import { periodicEvery } from './triggers/periodic.js';
import type { BuiltInTrigger } from './triggers/trigger.js';

export interface Loaded<Rule> {
  rule: Rule;
  /** Names the agent and the file, and starts every message. */
  owner: string;
  pure: boolean;
}

/** Users' modules, each behind its guard. */
export interface Modules {
  trigger?: Loaded<BuiltInTrigger>;
  method?: Loaded<FullMethod>;
}

export interface Rules {
  method: FullMethod;
  trigger: BuiltInTrigger;
  /** Whose state the trigger's is, so that no other takes it over after a restart. */
  triggerName: string;
  /** Those of the modules among the two. */
  owners: string[];
}

/** A swarm that tracks stays up for ever, so its adaptive trigger has no term that fades with time. */
const tracking: BuiltInTrigger = {
  rearms: true,
  create: (state, _, errorShare) => relativeTrigger(state, Math.min(errorShare, TRACKING.errorShare)),
};

export function rulesOf(plan: MethodStart, modules: Modules, every = 1): Rules {
  const owners: string[] = [];
  const held = <Rule>(loaded: Loaded<Rule> | undefined): Rule => {
    insist(loaded !== undefined, 'a plan names a module that the agent lacks');
    owners.push(loaded.owner);
    return loaded.rule;
  };
  const method = plan.method === 'module' ? held(modules.method) : (methods[plan.method] as FullMethod);
  if (plan.trigger === 'module') return { method, trigger: held(modules.trigger), triggerName: modules.trigger!.owner, owners };
  const named = every > 1 ? periodicEvery(every) : plan.tracking && plan.trigger === 'adaptive' ? tracking : triggers[plan.trigger];
  const trigger = method.trigger && !named.periodic ? { create: method.trigger, rearms: named.rearms } : named;
  return { method, trigger, triggerName: plan.trigger, owners };
}

/** What the coordinator must know of the modules that it asked about. */
export function describeModules(asked: ModulesQuestion | undefined, modules: Modules, own: Scales): Scales['modules'] {
  if (!asked) return undefined;
  const trigger = asked.trigger ? modules.trigger : undefined;
  const method = asked.graph && modules.method;
  const impure = [trigger, method].find((loaded) => loaded?.pure === false)?.owner;
  if (!method) return { trigger: trigger !== undefined, impure };
  const { spectralRadius, meanDegree } = asked.graph!;
  const { signalVectors, needsSmoothCosts = false, firstStep, graphs } = method.rule;
  const first = firstStep(
    { ownStep: own.ownStep ?? 1, lipschitz: own.lipschitz ?? 0, meanDegree, spectralRadius: () => spectralRadius },
    {},
  );
  return { trigger: trigger !== undefined, impure, method: { signalVectors, needsSmoothCosts, ...first, graphs } };
}

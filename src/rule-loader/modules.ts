import type { RuleRole, RuleSpec } from '../methods/rule.js';
import { type Holding, problemOf } from '../solver/memory.js';
import type { Modules } from '../methods/rules.js';
import { Guard } from './guard.js';
import { guardedMethod } from './guarded-method.js';
import { guardedTrigger } from './guarded-trigger.js';
import { importRule } from './import-rule.js';
import { isPureMethod, isPureTrigger } from './purity.js';

const ownerOf = ({ spec }: Holding, role: RuleRole, { module }: RuleSpec): string => `Agent "${spec.id}", ${role} module ${module}`;

async function loadTrigger(holding: Holding, file: RuleSpec): Promise<Modules['trigger']> {
  const owner = ownerOf(holding, 'trigger', file);
  const { rule: user, options } = await importRule('trigger', file, owner);
  const create = guardedTrigger(user.create.bind(user), options, new Guard(owner));
  const rule = { create, stateSize: user.stateSize, rearms: user.rearms };
  return { rule, owner, pure: user.pure !== false && isPureTrigger(rule, holding.spec.trigger) };
}

async function loadMethod(holding: Holding, file: RuleSpec): Promise<Modules['method']> {
  const owner = ownerOf(holding, 'method', file);
  const { rule: user, options } = await importRule('method', file, owner);
  const rule = guardedMethod(user, options, new Guard(owner));
  const ownTriggerIsPure = (): boolean => !rule.trigger || isPureTrigger({ create: rule.trigger }, holding.spec.trigger);
  return { rule, owner, pure: user.pure !== false && isPureMethod(rule, problemOf(holding)) && ownTriggerIsPure() };
}

/** Imports an agent's own trigger and method, puts each behind a guard, and tries whether it is pure. */
export async function loadModules(holding: Holding): Promise<Modules> {
  const { trigger, method } = holding.spec.rules ?? {};
  return { trigger: trigger && (await loadTrigger(holding, trigger)), method: method && (await loadMethod(holding, method)) };
}

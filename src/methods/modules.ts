/** The coordinator loads no user's trigger or method. It asks the agents about theirs when it halts them. */
import { type EigenvalueSolver, spectralRadius } from '../math/spectrum.js';
import { largest, sum } from '../math/vector.js';
import { InputError } from '../output/errors.js';
import type { Roster } from '../protocol/coordinator/roster.js';
import type { Method } from './method.js';
import type { ModulesQuestion, Scales } from './payloads.js';
import type { MethodSettings } from './settings.js';

type Algorithm = MethodSettings['algorithm'];

export interface Settled {
  /** What the swarm can run of what was asked for. */
  algorithm: Algorithm;
  /** Present if the method is a module. Step and bound are the least of any agent's. */
  method?: { signalVectors: number; step: number; bound: number; graphs?: Method['graphs'] };
  warnings: string[];
}

export function modulesQuestion({ trigger, method }: Algorithm, roster: Roster, solver: EigenvalueSolver): ModulesQuestion | undefined {
  if (method !== 'module') return trigger === 'module' ? { trigger: true } : undefined;
  const graph = {
    spectralRadius: spectralRadius(roster.members.length, roster.presentGraphs, solver),
    meanDegree: (2 * sum(roster.links.map(({ weights }) => largest(weights)))) / Math.max(1, roster.present.length),
  };
  return { trigger: trigger === 'module', graph };
}

const lacking = (role: string): string =>
  `The ${role} is a module, but not every agent has one. Give each \`rules.${role}\` in its slice, or name the file with --${role}`;

function methodProblem(all: readonly Scales[]): string | undefined {
  const methods = all.flatMap(({ modules }) => modules?.method ?? []);
  if (methods.length < all.length) return lacking('method');
  if (methods.some(({ signalVectors }) => signalVectors !== methods[0].signalVectors))
    return "The agents' method modules differ in signalVectors. Give every agent the same";
  if (methods.some(({ needsSmoothCosts }) => needsSmoothCosts) && all.some(({ shape }) => shape === 'constrained'))
    return 'The method module needs smooth costs and no limits. Use another method for this problem';
}

/** A swarm that is under way is not ended by one agent's change or arrival, so it then goes on with a built-in rule. */
export function settleModules(all: readonly Scales[], asked: Algorithm, underWay: boolean): Settled {
  const settled: Settled = { algorithm: { ...asked }, warnings: [] };
  const fallBack = (problem: string, name: string, instead: Partial<Algorithm>): void => {
    if (!underWay) throw new InputError(`${problem}.`);
    settled.warnings.push(`${problem}. The swarm goes on with the ${name}.`);
    Object.assign(settled.algorithm, instead);
  };
  if (asked.trigger === 'module' && !all.every(({ modules }) => modules?.trigger))
    fallBack(lacking('trigger'), 'adaptive trigger', { trigger: 'adaptive' });
  if (asked.method === 'module') {
    const problem = methodProblem(all);
    const methods = all.flatMap(({ modules }) => modules?.method ?? []);
    const least = (key: 'step' | 'bound'): number => methods.reduce((low, method) => Math.min(low, method[key] ?? low), Infinity);
    if (problem) fallBack(problem, 'proximal method', { method: 'proximal', step: undefined });
    else
      settled.method = { signalVectors: methods[0].signalVectors, step: least('step'), bound: least('bound'), graphs: methods[0].graphs };
  }
  const impure = all.find(({ modules }) => modules?.impure)?.modules!.impure;
  if (impure && asked.sync === 'lookahead') {
    settled.algorithm.sync = 'lockstep';
    settled.warnings.push(`${impure}: it is not pure, so rounds run in lock-step. For lookahead, keep all that changes in its \`state\`.`);
  }
  return settled;
}

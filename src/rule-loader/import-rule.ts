/** Imports the file of a trigger or a method, and checks what it exports. */
import { importUserFile } from '../cost-loader/import-module.js';
import { show } from '../cost-loader/user-functions.js';
import { GRAPH_KINDS, type Method } from '../methods/method.js';
import type { RuleRole, RuleSpec } from '../methods/rule.js';
import type { TriggerKind } from '../methods/triggers/trigger.js';
import { InputError } from '../output/errors.js';
import { suggest } from '../scenario/wording.js';

export type Options = Record<string, unknown>;

interface RuleIn {
  trigger: TriggerKind<Options>;
  method: Method<Options>;
}

type Check = [holds: (value: unknown) => boolean, expected: string];

const MAX_TRIGGER_STATE = 1e6;
const MAX_SIGNAL_VECTORS = 16;

const whole = (least: number, most: number): Check => [
  (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  `a whole number from ${least} to ${most}`,
];
const callable: Check = [(value) => typeof value === 'function', 'a function'];
const flag: Check = [(value) => typeof value === 'boolean', 'true or false'];
const common = { pure: flag, defaults: [(value) => typeof value === 'object' && value !== null, 'an object'] as Check };

/** The optional members. Nothing else of a file is ever read. */
const MEMBERS: Record<RuleRole, Record<string, Check>> = {
  trigger: { ...common, stateSize: whole(0, MAX_TRIGGER_STATE), rearms: flag },
  method: {
    ...common,
    stateSize: callable,
    firstStep: callable,
    trigger: callable,
    signalVectors: whole(1, MAX_SIGNAL_VECTORS),
    needsSmoothCosts: flag,
    graphs: [(value) => GRAPH_KINDS.includes(value as never), `one of ${GRAPH_KINDS.join(', ')}`],
    errorShare: [(value) => Number.isFinite(value) && (value as number) >= 0, 'a number, 0 or more'],
  },
};

const ENTRIES = { trigger: ['create', '(state, parameters)'], method: ['begin', '(agent, start)'] } as const;
const NAMES = ['create', 'begin', ...Object.keys({ ...MEMBERS.trigger, ...MEMBERS.method })];

/** Which of the two a file holds. */
export async function roleOf(path: string, owner: string): Promise<RuleRole> {
  const { create, begin } = await importUserFile(path, owner, NAMES);
  if ((create === undefined) !== (begin === undefined)) return create === undefined ? 'method' : 'trigger';
  throw new InputError(`${owner}: it must export either create(state, parameters), for a trigger, or begin(agent, start), for a method.`);
}

/** The rule, and its options with the defaults filled in. Each agent gets a copy of those, since a simulation's agents share the file. */
export async function importRule<Role extends RuleRole>(
  role: Role,
  { module: path, options = {} }: RuleSpec,
  owner: string,
): Promise<{ rule: RuleIn[Role]; options: Options }> {
  const exported = await importUserFile(path, owner, NAMES);
  const [entry, parameters] = ENTRIES[role];
  if (typeof exported[entry] !== 'function')
    throw new InputError(`${owner}: "${entry}" is missing. Export a function ${entry}${parameters}; see docs/your-own-trigger.md.`);
  for (const [name, [holds, expected]] of Object.entries(MEMBERS[role])) {
    if (exported[name] !== undefined && !holds(exported[name]))
      throw new InputError(`${owner}: "${name}" is ${show(exported[name])}. Make it ${expected}, or leave it out.`);
  }
  const rule = exported as unknown as RuleIn[Role];
  const known = Object.keys(rule.defaults ?? options);
  const stray = Object.keys(options).find((name) => !known.includes(name));
  if (stray !== undefined) {
    const cure = known.length > 0 ? suggest(stray, known) : 'add it to its "defaults"';
    throw new InputError(`${owner}: it has no option ${JSON.stringify(stray)}; ${cure}`);
  }
  return { rule, options: { ...rule.defaults, ...structuredClone(options) } };
}

/** The scenario of one run of a sweep. It goes through the reader as a single run's would, with the same defaults and checks. */
import type { FaultInput } from '../../protocol/faults/index.js';
import type { ScenarioInput } from '../../scenario/input.js';
import { withRule } from '../../scenario/resolve-rules.js';
import { parseScenario } from '../../scenario/schema.js';
import type { Scenario } from '../../solver/settings.js';
import { scenarioFrom, type Source, type SourceOptions } from '../source.js';
import { type FaultKey, faultKeyNamed, flagNamed, moduleOptionsOf, optionsNamed, TRIGGER_PARAMETERS } from './names.js';
import type { Point, Value } from './row.js';

type Setting = [name: string, value: Value];

const settingsOf = (point: Point): Setting[] => Object.entries(point).filter(([, value]) => value !== null);

/** The options with the point's flags among them. A fault is added to the others, as `--fault` adds it. */
export function withFlags(options: SourceOptions, point: Point): SourceOptions {
  const flags = settingsOf(point).flatMap(([name, value]) => {
    const flag = flagNamed(name);
    return flag ? [[flag, flag === 'faults' ? [...(options.faults ?? []), value].flat() : value]] : [];
  });
  return { ...options, ...Object.fromEntries(flags) };
}

function withFaultKey(faults: FaultInput[] | undefined, { type, key }: FaultKey, value: Value): FaultInput[] | undefined {
  return faults?.map((fault) => (fault?.type === type ? { ...fault, [key]: value } : fault));
}

/** Sets trigger parameters for every agent, and keys for every fault of their type. Where there is no such fault, it adds one. */
function scenarioWith(source: Source, options: SourceOptions, settings: Setting[]): Promise<Scenario> {
  const parameters = Object.fromEntries(settings.filter(([name]) => TRIGGER_PARAMETERS.includes(name)));
  const faultKeys = settings.flatMap(([name, value]) => [faultKeyNamed(name) ?? []].flat().map((key) => ({ key, value })));
  const edited = (faults: FaultInput[] | undefined): FaultInput[] | undefined =>
    faultKeys.reduce((all, { key, value }) => withFaultKey(all, key, value), faults);
  const edit = (input: ScenarioInput): ScenarioInput => {
    const present = new Set([...(input.faults ?? []), ...(options.faults ?? [])].map((fault) => fault?.type as string));
    const added = [...new Set(faultKeys.map(({ key }) => key.type))].filter((type) => !present.has(type)).map((type) => ({ type }));
    const agents = input.agents.map((agent) => ({ ...agent, trigger: { ...agent.trigger, ...parameters } }));
    return parseScenario({ ...input, agents, faults: edited([...(input.faults ?? []), ...(added as FaultInput[])]) });
  };
  return scenarioFrom(source, { ...options, faults: edited(options.faults) }, edit);
}

/** A name that one of the run's modules has as an option means that option, and nothing else. */
export async function scenarioAt(source: Source, given: SourceOptions, point: Point): Promise<Scenario> {
  const options = withFlags(given, point);
  const settings = settingsOf(point).filter(([name]) => !flagNamed(name));
  if (settings.length === 0) return scenarioFrom(source, options);
  const plain = await scenarioFrom(source, { ...options, warn: undefined });
  const modules = await moduleOptionsOf(plain);
  const others = settings.filter(([name]) => optionsNamed(name, modules).length === 0);
  const scenario = await scenarioWith(source, options, others);
  for (const [name, value] of settings) {
    for (const { role, option } of optionsNamed(name, modules)) {
      scenario.agents = scenario.agents.map((agent) => {
        const file = agent.rules?.[role];
        return file ? withRule(agent, role, { ...file, options: { ...file.options, [option]: value } }) : agent;
      });
    }
  }
  return scenario;
}

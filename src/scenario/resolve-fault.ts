import type { Fault, NamedLink } from '../protocol/settings.js';
import type { AgentRef, FaultInput, PairInput } from './input.js';
import { fail, locating, type Path } from './place.js';
import { Roster } from './roster.js';
import { faultSchema } from './schema.js';
import { parse } from './shapes.js';
import { quote } from './wording.js';

export type HasLink = (a: string, b: string) => boolean;

/** Checks one fault against a swarm's agents and links, and fills in its defaults. */
export function resolveFault(input: unknown, ids: string[], hasLink: HasLink): Fault {
  return locating(undefined, {}, () => completeFault(parse(faultSchema, input, ['fault']), new Roster(ids), hasLink, ['fault']));
}

export function completeFault(fault: FaultInput, roster: Roster, hasLink: HasLink, at: Path): Fault {
  const from = fault.from ?? 0;
  const until = 'until' in fault ? fault.until : undefined;
  if (until !== undefined && until <= from)
    fail([...at, 'until'], `is ${until}, but must come after from (${from}), since it is the first round without the fault`);
  const window = until === undefined ? { from } : { from, until };

  const link = (pair: PairInput, path: Path = [...at, 'link']): NamedLink => {
    const [a, b] = pair.map((ref, end) => roster.idOf(ref, [...path, end]));
    if (a === b || !(hasLink(a, b) || hasLink(b, a))) fail(path, `no graph links ${quote(a)} and ${quote(b)}; name a link of the topology`);
    return [a, b];
  };
  const someLinks = (pairs?: PairInput[]): { links?: NamedLink[] } =>
    pairs ? { links: pairs.map((pair, index) => link(pair, [...at, 'links', index])) } : {};
  const agent = (ref: AgentRef): string => roster.idOf(ref, [...at, 'agent']);
  const victim = (ref?: AgentRef): { agent?: string } => (ref === undefined ? {} : { agent: agent(ref) });
  const lasting = (seconds?: number): { seconds?: number } => (seconds === undefined ? {} : { seconds });

  const { type } = fault;
  switch (type) {
    case 'link-down':
      return { type, link: link(fault.link), ...window };
    case 'link-loss':
      return { type, probability: fault.probability ?? 0.1, ...someLinks(fault.links), ...window };
    case 'burst-loss':
      return { type, probability: fault.probability ?? 0.1, length: fault.length ?? 10, ...someLinks(fault.links), ...window };
    case 'partition':
      return { type, groups: resolveGroups(fault.groups, roster, [...at, 'groups']), ...window };
    case 'jam':
      return { type, agent: agent(fault.agent), ...window };
    case 'dos':
      return { type, duty: fault.duty ?? 0.3, period: fault.period ?? 20, ...someLinks(fault.links), ...window };
    case 'cut-busiest':
      return { type, count: fault.count ?? 1, period: fault.period ?? 10, ...window };
    case 'reset':
      return { type, link: link(fault.link), from };
    case 'black-hole':
      return { type, link: link(fault.link), ...lasting(fault.seconds), from };
    case 'delay':
      return { type, link: link(fault.link), ms: fault.ms ?? 100, jitterMs: fault.jitterMs ?? 0, ...lasting(fault.seconds), from };
    case 'freeze':
      return { type, ...victim(fault.agent), seconds: fault.seconds ?? 2, from };
    case 'kill':
      return { type, ...victim(fault.agent), from };
    case 'leave':
      return { type, agent: agent(fault.agent), from };
  }
}

function resolveGroups(groups: AgentRef[][], roster: Roster, at: Path): string[][] {
  const placed = new Set<string>();
  const resolved = groups.map((group, index) =>
    group.map((ref, position) => {
      const id = roster.idOf(ref, [...at, index, position]);
      if (placed.has(id)) fail([...at, index, position], `${quote(id)} is named twice; put each agent in one group`);
      placed.add(id);
      return id;
    }),
  );
  if (groups.length === 1 && placed.size === roster.ids.length)
    fail(at, 'one group holds every agent, so nothing is cut; leave some out of it');
  return resolved;
}

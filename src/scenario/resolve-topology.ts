import { complete, DEFAULT_DEGREE, expander, grid, line, ring, star } from '../math/families.js';
import { components, linkKey, strongComponents } from '../math/graph.js';
import type { Link, Switching, Topology } from '../protocol/settings.js';
import type { FamilyInput, LinkInput, SwitchingInput, TopologyInput } from './input.js';
import { LIMITS } from './limits.js';
import { fail, type Path } from './place.js';
import type { Roster } from './roster.js';
import { grouped, listed, quote } from './wording.js';

export function resolveTopology(input: TopologyInput, roster: Roster, seed: number): Topology {
  const { directed = false } = input;
  const given = (input.graphs ?? ['expander']).map((graph) => (typeof graph === 'string' ? ({ type: graph } as FamilyInput) : graph));
  const linkCount = given.reduce((sum, graph) => sum + (Array.isArray(graph) ? graph.length : mostLinks(graph, roster.ids.length)), 0);
  if (linkCount > LIMITS.links) {
    fail(
      ['topology', 'graphs'],
      `would have ${grouped(linkCount)} links, and the limit is ${grouped(LIMITS.links)}; use fewer or sparser graphs, such as an expander`,
    );
  }

  const graphs = given.map((graph, index) => {
    const at = ['topology', 'graphs', index];
    if (Array.isArray(graph)) return resolveLinks(graph, roster, at, directed);
    // Each expander in the list gets a seed of its own, or switching among them would change nothing.
    const links = familyLinks(graph, roster, seed + index, at).map(([a, b]): Link => [a, b, graph.weight ?? 1]);
    return directed ? directedFamily(graph, links, roster.ids.length) : links;
  });
  const topology = { graphs, switching: resolveSwitching(input.switching ?? 'cyclic', graphs.length), ...(directed && { directed }) };
  checkConnected(topology, roster);
  return topology;
}

/** A directed ring goes round one way. Every other family has each of its links both ways. */
function directedFamily({ type, weight = 1 }: FamilyInput, links: Link[], count: number): Link[] {
  if (type === 'ring' && count > 1) return Array.from({ length: count }, (_, a): Link => [a, (a + 1) % count, weight]);
  return links.flatMap(([a, b]): Link[] => [
    [a, b, weight],
    [b, a, weight],
  ]);
}

function mostLinks(family: FamilyInput, count: number): number {
  const degree =
    family.type === 'complete' ? count : family.type === 'expander' ? (family.degree ?? DEFAULT_DEGREE) : family.type === 'grid' ? 4 : 2;
  return Math.floor((count * Math.min(degree, count - 1)) / 2);
}

function familyLinks(family: FamilyInput, roster: Roster, seed: number, at: Path): Link[] {
  const count = roster.ids.length;
  switch (family.type) {
    case 'star':
      return star(count, family.center === undefined ? 0 : roster.positionOf(family.center, [...at, 'center']));
    case 'grid':
      return grid(count, family.columns);
    case 'expander':
      return expander(count, family.seed ?? seed, family.degree);
    default:
      return { ring, line, complete }[family.type](count);
  }
}

function resolveLinks(links: LinkInput[], roster: Roster, at: Path, directed: boolean): Link[] {
  const seen = new Map<number, number>();
  return links.map(([from, to, weight = 1], index) => {
    const a = roster.positionOf(from, [...at, index, 0]);
    const b = roster.positionOf(to, [...at, index, 1]);
    if (a === b) fail([...at, index], `links ${quote(roster.ids[a])} to itself; a link joins two agents`);
    const key = directed && a > b ? -linkKey(a, b) : linkKey(a, b);
    if (seen.has(key)) {
      fail(
        [...at, index],
        `links ${quote(roster.ids[a])} and ${quote(roster.ids[b])} again, after entry [${seen.get(key)}]; ${directed ? '' : 'a link works both ways, so '}list it once`,
      );
    }
    seen.set(key, index);
    return [a, b, weight];
  });
}

function resolveSwitching(input: SwitchingInput, graphCount: number): Switching {
  if (typeof input === 'string') return { type: input, dwell: 1 };
  const dwell = input.dwell ?? 1;
  if (input.type !== 'sequence') return { type: input.type, dwell };
  const sequence = input.sequence.map((number, index) => {
    if (number > graphCount)
      fail(['topology', 'switching', 'sequence', index], `there is no graph ${number}; use a number from 1 to ${graphCount}`);
    return number - 1;
  });
  return { type: input.type, sequence, dwell };
}

function checkConnected({ graphs, switching, directed }: Topology, { ids }: Roster): void {
  const used = switching.type === 'sequence' ? [...new Set(switching.sequence)].map((index) => graphs[index]) : graphs;
  const islands = (directed ? strongComponents : components)(ids.length, used.flat());
  if (islands.length === 1) return;
  const smallest = islands.reduce((least, island) => (island.length <= least.length ? island : least));
  const which = used.length < graphs.length ? 'the graphs that the sequence uses' : 'the graphs';
  const names = listed(smallest.map((position) => quote(ids[position])));
  if (directed)
    fail(
      ['topology', 'graphs'],
      `${which} are not strongly connected, even taken together: prices cannot go both from ${names} to the other agents and back; add a link`,
    );
  fail(
    ['topology', 'graphs'],
    `${which} are not connected, even taken together: nothing links ${names} to the other agents (${islands.length} islands in all); add a link`,
  );
}

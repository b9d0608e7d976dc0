/** `--areas`: which area each bus of a grid is in. */
import { components } from '../../math/graph.js';
import { plural } from '../../output/format.js';
import type { AreaSpec } from '../../problem/area.js';
import { MERGING } from '../../problem/grid.js';
import { isName } from '../area-schema.js';
import { failAtLine } from '../place.js';
import type { ReadOptions } from '../readers/options.js';
import { headingKey, parseTable } from '../readers/table.js';
import { readText } from '../readers/text.js';
import { grouped, listed, quote } from '../wording.js';
import { type Edge, partition } from './partition.js';

/** A branch with this many times the median susceptance would be a slow tie. */
const STIFF = 1e4;
/** Where allot chooses the number: many small areas take many rounds. */
const BUSES_PER_AREA = 75;
const MOST_CHOSEN = 8;

/** The id of each bus's area. `own` gives those that the input itself names. */
export function assignAreas(grid: AreaSpec, options: ReadOptions, source: string, notes: string[], own: () => string[]): string[] {
  const { buses, branches, transfers = [] } = grid;
  const positions = new Map(buses.map(({ id, index }) => [id, index]));
  const edgesOf = (lines: Pick<AreaSpec['branches'][number], 'from' | 'to'>[]): Edge[] =>
    lines.map(({ from, to }) => [positions.get(from)!, positions.get(to)!]);
  const groupsAbove = (least: number): number[][] =>
    components(buses.length, edgesOf(branches.filter(({ susceptance }) => Math.abs(susceptance) >= least)));
  const merged = groupsAbove(MERGING);
  const { areas = Math.min(MOST_CHOSEN, merged.length, Math.max(2, Math.round(buses.length / BUSES_PER_AREA))) } = options;

  if (typeof areas === 'string' && !/^\d+$/.test(areas)) {
    const given = areas === 'case' ? own() : readAreas(areas, grid, options);
    const ids = [...given];
    for (const group of merged) for (const bus of group) ids[bus] = given[group[0]];
    const moved = buses.filter(({ index }) => ids[index] !== given[index]).map(({ id, index }) => `${id} to ${ids[index]}`);
    if (moved.length > 0) notes.push(`Buses with no reactance between them are in one area, which moves bus ${listed(moved)}.`);
    return ids;
  }

  const count = Number(areas);
  if (count > merged.length) {
    const why = merged.length < buses.length ? ', counting as one those with no reactance between them' : '';
    failAtLine(source, undefined, `has too few buses for --areas ${count}${why}; give at most ${grouped(merged.length)}`);
  }
  if (options.areas === undefined)
    notes.push(`The grid was cut into ${plural(count, 'area')}; --areas N or --areas FILE.csv chooses others.`);
  const live = branches.filter(({ susceptance }) => susceptance !== 0);
  const median = Float64Array.from(live, ({ susceptance }) => Math.abs(susceptance)).sort()[live.length >> 1];
  const stiff = groupsAbove(Math.min(MERGING, STIFF * median));
  const groups = stiff.length >= count ? stiff : merged;
  const groupOf = new Int32Array(buses.length);
  groups.forEach((group, position) => group.forEach((bus) => (groupOf[bus] = position)));
  const edges = edgesOf([...live, ...transfers]).map(([a, b]): Edge => [groupOf[a], groupOf[b]]);
  const partOf = new Int32Array(groups.length);
  partition(
    groups.length,
    edges.filter(([a, b]) => a !== b),
    count,
  ).forEach((part, position) => part.forEach((group) => (partOf[group] = position)));
  // Areas are numbered in the order of their first buses.
  const order = [...new Set(groupOf.map((group) => partOf[group]))];
  return buses.map(({ index }) => `area${order.indexOf(partOf[groupOf[index]]) + 1}`);
}

function readAreas(path: string, { buses }: AreaSpec, options: ReadOptions): string[] {
  const isKnown = (heading: string): boolean => ['bus', 'area'].includes(headingKey(heading));
  const { header, rows } = parseTable({ text: readText(path, options), source: path }, { isKnown });
  const headings = header.cells.join('') === '' && header.cells.length === 2 ? ['bus', 'area'] : header.cells.map(headingKey);
  const [busColumn, areaColumn] = ['bus', 'area'].map((heading) => {
    if (headings.filter((other) => other === heading).length !== 1)
      failAtLine(path, header.line, `needs one column headed "${heading}"; begin the table with the line bus,area`);
    return headings.indexOf(heading);
  });
  const areas = new Map<string, string | undefined>(buses.map(({ id }) => [String(id), undefined]));
  for (const { line, cells } of rows) {
    const [bus, area] = [cells[busColumn], cells[areaColumn]];
    if (!areas.has(bus)) failAtLine(path, line, `the grid has no bus ${quote(bus)}; correct it, or remove the row`);
    if (areas.get(bus) !== undefined) failAtLine(path, line, `bus ${quote(bus)} is listed twice; a bus is in one area`);
    if (!isName(area)) failAtLine(path, line, `bus ${quote(bus)} needs an area; give a short name or a number`);
    areas.set(bus, area);
  }
  const missing = [...areas].flatMap(([bus, area]) => (area === undefined ? [quote(bus)] : []));
  if (missing.length > 0) failAtLine(path, undefined, `gives no area for bus ${listed(missing)}; add a row for each bus`);
  return [...areas.values()] as string[];
}

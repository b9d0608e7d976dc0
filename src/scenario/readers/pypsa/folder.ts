/** The files of a PyPSA folder as components. Whatever is not known to leave the optimum alone is refused here. */
import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isName } from '../../area-schema.js';
import { LIMITS } from '../../limits.js';
import { failAtLine } from '../../place.js';
import { sizeRefusal } from '../../resolve-areas.js';
import { grouped, listed, quote } from '../../wording.js';
import type { ReadOptions } from '../options.js';
import { readText } from '../text.js';
import { type Kind, KINDS } from './attributes.js';
import { Component } from './component.js';
import { cellIn, numberIn, parseSheet, type Sheet } from './sheet.js';
import { STANDARD_TYPES } from './standard-types.js';

const WEIGHTINGS = ['objective', 'stores', 'generators'] as const;
const HARMLESS_FILE = /^(network|snapshots|investment_periods|shapes|(sub_networks|shunt_impedances)(-\w+)?)\.csv$/;
const COUNTED: Kind[] = ['buses', 'lines', 'transformers', 'generators', 'links', 'storage_units', 'stores'];
const NOT_MODELLED = 'which is not modelled';

export interface Folder {
  name?: string;
  times: string[];
  weights: Record<(typeof WEIGHTINGS)[number], number[]>;
  components: Record<Kind, Component[]>;
  /** The headings of carriers.csv. */
  carrierAttributes: string[];
}

const isKind = (name: string): name is Kind => Object.hasOwn(KINDS, name);

export function readFolder(dir: string, options: ReadOptions, notes: string[]): Folder {
  const isTheirs = (file: string): boolean => !/^(\.|~\$)/.test(file) && resolve(dir, file) !== resolve(String(options.areas));
  const files = readdirSync(dir).filter(isTheirs).sort();
  const sheetOf = (name: string): Sheet => {
    const path = join(dir, `${name}.csv`);
    return parseSheet(files.includes(`${name}.csv`) ? readText(path, options) : '', path);
  };
  const [network, snapshots, periods] = ['network', 'snapshots', 'investment_periods'].map(sheetOf);
  if (periods.rows.length > 0 || snapshots.columns.has('period') || snapshots.first === 'period') {
    const { source } = periods.rows.length > 0 ? periods : snapshots;
    failAtLine(source, undefined, 'has investment periods, which are not modelled; export one period, with fixed capacities');
  }
  const { times, weights } = readSnapshots(snapshots);
  const kinds = Object.keys(KINDS) as Kind[];
  const sheets = new Map(kinds.map((kind) => [kind, sheetOf(kind)]));
  const tooLarge = sizeRefusal(COUNTED.flatMap((kind) => sheets.get(kind)!.rows).length, times.length);
  if (tooLarge) failAtLine(dir, undefined, tooLarge);

  const timed = new Map(kinds.map((kind) => [kind, new Map<string, Sheet>()]));
  for (const file of files) {
    const [, kind, attribute] = /^([^-]+)(?:-(.+))?\.csv$/.exec(file) ?? ['', file.split(/[-.]/)[0], '?'];
    const refuse = (detail: string): never =>
      failAtLine(join(dir, file), undefined, `${detail}; if it has no bearing, move it out of the folder`);
    if (HARMLESS_FILE.test(file) || (!isKind(kind) && !/\.csv$/i.test(file))) continue;
    if (!isKind(kind) || attribute === '?') return refuse('is no file of a PyPSA network that allot knows, and could change the optimum');
    const { noun, varying, other } = KINDS[kind];
    if (attribute === undefined) continue;
    if (Object.hasOwn(varying, attribute))
      timed.get(kind)!.set(attribute, checkSeries(sheetOf(file.slice(0, -4)), sheets.get(kind)!, times.length));
    else if (other.endsWith('.*') || /^(active|committable|.*_extendable)$/.test(attribute) || !new RegExp(`^(${other})$`).test(attribute))
      refuse(`${quote(attribute)} of a ${noun} by snapshot is not known to allot, and could change the optimum`);
  }

  const labels = kinds.flatMap((kind) => checkColumns(kind, sheets.get(kind)!).map((heading) => `${kind}.${heading}`));
  if (labels.length > 0) notes.push(`These columns are not PyPSA's, and were taken as labels: ${listed(labels)}.`);
  const componentsOf = (kind: Kind): Component[] =>
    [parseSheet(STANDARD_TYPES[kind]?.replace(/;\s*/g, '\n') ?? '', kind), sheets.get(kind)!].flatMap((sheet) =>
      sheet.rows.map((row) => checkModelled(new Component(KINDS[kind], sheet, row, timed.get(kind)!, times), sheet)),
    );
  const components = Object.fromEntries(kinds.map((kind) => [kind, componentsOf(kind)])) as Folder['components'];
  const name = network.rows[0] && (network.first === 'name' ? network.rows[0].cells[0] : cellIn(network, network.rows[0], 'name'));
  const carrierAttributes = ['co2_emissions', ...sheets.get('carriers')!.columns.keys()];
  return { name: isName(name) && name !== 'Unnamed Network' ? name : undefined, times, weights, components, carrierAttributes };
}

function readSnapshots(sheet: Sheet): Pick<Folder, 'times' | 'weights'> {
  const { source, columns, rows, first } = sheet;
  const known: string[] = ['snapshot', 'name', 'weightings', ...WEIGHTINGS];
  const unknown = [...columns.keys()].find((heading) => !known.includes(heading));
  if (unknown !== undefined || known.indexOf(first) > 1)
    failAtLine(source, 1, `cannot have the column ${quote(unknown ?? first)} there; head it ,snapshot,objective,stores,generators`);
  if (rows.length === 0 || rows.length > LIMITS.dimension)
    failAtLine(source, undefined, `has ${grouped(rows.length)} snapshots; export from 1 to ${grouped(LIMITS.dimension)} of them`);
  const weightsOf = (heading: string): number[] =>
    rows.map((row) => {
      const weight = numberIn(sheet, row, heading, numberIn(sheet, row, 'weightings', 1));
      return weight >= 0 && weight < Infinity
        ? weight
        : failAtLine(source, row.line, `${heading} is ${weight}; give a finite number, 0 or more`);
    });
  const [objective, stores, generators] = WEIGHTINGS.map(weightsOf);
  const times = rows.map((row) => cellIn(sheet, row, 'snapshot') || cellIn(sheet, row, 'name') || row.cells[0]);
  return { times, weights: { objective, stores, generators } };
}

function checkSeries(series: Sheet, { source, rows }: Sheet, periods: number): Sheet {
  const names = new Set(rows.map(({ cells }) => cells[0]));
  const stray = [...series.columns.keys()].find((name) => !names.has(name));
  if (stray !== undefined) failAtLine(series.source, 1, `${source} has no ${quote(stray)}; correct the name, or remove the column`);
  if (series.first !== '' && names.has(series.first) && !series.columns.has(series.first))
    failAtLine(series.source, 1, `begins with ${quote(series.first)}, but its first column must number the snapshots; add that`);
  if (series.columns.size > 0 && series.rows.length !== periods)
    failAtLine(
      series.source,
      undefined,
      `has ${grouped(series.rows.length)} rows for ${grouped(periods)} snapshots; give one for each, in order`,
    );
  return series;
}

/** Returns the unknown columns that can only be labels: those of words, and those of buses, which limit and cost nothing. */
function checkColumns(kind: Kind, sheet: Sheet): string[] {
  const { noun, fixed, varying, other } = KINDS[kind];
  const names = new Set<string>();
  for (const {
    line,
    cells: [name],
  } of sheet.rows) {
    if (!isName(name) || names.size === names.add(name).size)
      failAtLine(
        sheet.source,
        line,
        `the name ${quote(name)} is empty, repeated, too long or not plain text; give each ${noun} its own, in the first column`,
      );
  }
  const known = new RegExp(`^(${[...Object.keys({ ...fixed, ...varying }), other].join('|')})$`);
  if (sheet.first !== '' && (sheet.columns.has('name') || (!other.endsWith('.*') && sheet.first !== 'bus' && known.test(sheet.first))))
    failAtLine(sheet.source, 1, `begins with the column ${quote(sheet.first)}; put the names first`);
  const unknown = [...sheet.columns.keys()].filter((heading) => !known.test(heading));
  for (const heading of unknown) {
    const filled = sheet.rows.filter((row) => cellIn(sheet, row, heading).trim() !== '');
    const holdsFigures = filled.some((row) => /^\W*(\d[^a-df-z]*|inf|nan|true|false)$/i.test(cellIn(sheet, row, heading)));
    if (filled.length === 0 || (!known.test(heading.trim().toLowerCase()) && (kind === 'buses' || !holdsFigures))) continue;
    const what = `${quote(heading)} of ${noun} ${quote(filled[0].cells[0])} is not known to allot, and could change the optimum`;
    failAtLine(sheet.source, filled[0].line, `${what}; correct the heading, or remove the column if it has no bearing`);
  }
  return unknown;
}

function checkModelled(component: Component, { columns }: Sheet): Component {
  if (!component.flag('active', true)) return component;
  for (const heading of columns.keys()) {
    if (/^[pse]_nom_extendable$/.test(heading) && component.flag(heading))
      component.refuse(
        heading,
        `asks for extendable capacity, ${NOT_MODELLED}; fix the capacities, as n.optimize.fix_optimal_capacities() does`,
      );
    if (heading === 'committable' && component.flag(heading))
      component.refuse(heading, `asks for unit commitment, ${NOT_MODELLED}; set it to False to keep the unit on`);
    if (/^bus([2-9]|\d\d+)$/.test(heading) && component.text(heading) !== '')
      component.refuse(heading, `gives it more than two ports, ${NOT_MODELLED}; leave it empty`);
    if (heading === 'delay' && component.number(heading) !== 0)
      component.refuse(heading, `delays its output, ${NOT_MODELLED}; set it to 0`);
  }
  return component;
}

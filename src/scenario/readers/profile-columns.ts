/** Which columns of a profile hold the demand. */
import { listed } from '../wording.js';
import { findColumn, nameOf, shellWord } from './column-names.js';
import { parseHeading } from './heading.js';
import type { ProfileTable } from './profile-table.js';
import type { ColumnPick } from './profile-unit.js';
import { headingOf } from './table-numbers.js';
import { looksNumeric } from './table-rows.js';
import { headingKey } from './table.js';
import { isAmount } from './unit.js';

const TOTAL =
  /^(total|system|net|electric|electricity|power|hourly)*(demand|load|pd|pload|consumption|demanda|last|total)(total|forecast|profile|in)?$/;
const FACTOR = /^(load|demand|scale|scaling)?(factor|multiplier)$/;

/** What a heading gives, if it is no agent's id. */
export function kindOf(heading: string): 'factor' | 'total' | undefined {
  if (!/\p{L}/u.test(heading)) return undefined;
  const { words, unit } = parseHeading(heading);
  if (FACTOR.test(words.join(''))) return 'factor';
  if (!TOTAL.test(words.join('')) || unit.of === 'other' || unit.of === 'money') return undefined;
  return unit.of === 'share' ? 'factor' : 'total';
}

/** A plus in a factor such as 1e+3 joins nothing. */
export function namesIn(flag: string | undefined): string[] {
  const names = flag === undefined ? [] : String(flag).split(/(?<!\*[\d.]+e)\+/i);
  return names.map((name) => name.trim());
}

/** `own` holds each agent's column, if it has one. */
export function chooseColumns(
  profile: ProfileTable,
  own: (number | undefined)[],
  flag: string | undefined,
): { kind: 'factor' | 'total' | 'own'; picks: ColumnPick[] } {
  const { table, dataColumns, refuse } = profile;
  const headings = table.header.cells;
  const isShare = (index: number): boolean => kindOf(headings[index]) === 'factor' || headingOf(table, index).unit.name === '%';
  if (flag !== undefined) {
    const picks = (headings.includes(flag) ? [flag] : namesIn(flag)).map((name) =>
      findColumn(name, headings, (detail) => refuse(`--profile-column: ${detail}`)),
    );
    if (new Set(picks.map(({ index }) => index)).size < picks.length) refuse('--profile-column names a column twice; keep one');
    const isFactor = ({ index, factor }: ColumnPick): boolean =>
      isShare(index) && (factor === undefined || headingOf(table, index).unit.name !== 'pu');
    return { kind: picks.every(isFactor) ? 'factor' : 'total', picks };
  }
  const owned = own.filter((column) => column !== undefined);
  if (new Set(owned).size < owned.length) refuse('a column fits two agents; head each with the exact id');
  const plain = ['factor', 'total'].flatMap((name) => profile.column(name) ?? []).filter((column) => !owned.includes(column));
  const common = plain.length + owned.length > 0 ? plain : dataColumns.filter((column) => kindOf(headings[column]));
  if (common.length === 0 && owned.length > 0) return { kind: 'own', picks: owned.map((index) => ({ index })) };
  if (common.length === 1 && owned.length === 0) {
    const isTotal = headingKey(headings[common[0]]) === 'total' && plain.length > 0;
    return { kind: !isTotal && isShare(common[0]) ? 'factor' : 'total', picks: [{ index: common[0] }] };
  }
  const hasNumbers = (column: number): boolean => table.rows.some(({ cells }) => looksNumeric(cells[column].replaceAll(' ', '')));
  const amounts = dataColumns.filter((column) => isAmount(parseHeading(headings[column]).unit) && hasNumbers(column));
  const offered = amounts.map((column) => nameOf(column, headings));
  const each = offered.map((name) => `--profile-column ${shellWord(name)}`);
  const flags = listed(each, 4).replaceAll(', --', ' or --');
  const sum =
    offered.length > 1 ? `, or add up those that are parts of it, as in --profile-column ${shellWord(offered.slice(0, 30).join('+'))}` : '';
  return refuse(
    `needs exactly one of a "factor" column, a "total" or "demand" column, or columns headed by agents' ids; it has ${listed(profile.headings()) || 'none'}${flags && `. Name the demand with ${flags}${sum}`}`,
  );
}

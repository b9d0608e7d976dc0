/** How a flag names a column: by its heading or as `#` and its position, then perhaps `*` and a factor. */
import { listed, nearest, quote } from '../wording.js';
import { plainText } from './heading.js';
import { headingKey } from './table.js';

const FACTOR = /^(.+?)\s*\*\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)$/i;

const bare = (text: string): string => plainText(text).replace(/[^\p{L}\p{N}]/gu, '');
/** From the strictest to the loosest. */
const SPELLINGS = [(text: string): string => text, bare, (text: string): string => headingKey(plainText(text))];

export function matches(name: string, headings: string[]): number[] {
  for (const spelled of SPELLINGS) {
    const wanted = spelled(name);
    const found = wanted === '' ? [] : [...headings.keys()].filter((column) => spelled(headings[column]) === wanted);
    if (found.length > 0) return found;
  }
  return [];
}

/** Whether `text` names this heading, and not just a position. */
export const names = (text: string, heading: string): boolean =>
  !/^#?\d+(\*|$)/.test(text) && matches(FACTOR.exec(text)?.[1] ?? text, [heading]).length > 0;

export function findColumn(text: string, headings: string[], refuse: (detail: string) => never): { index: number; factor?: number } {
  const [, name = text, factor] = (headings.includes(text) ? null : FACTOR.exec(text)) ?? [];
  if (/\*[A-Z]+$/.test(text) && !headings.includes(text)) refuse(`in ${quote(text)}, put a number after the *`);
  const found = /^#\d+$/.test(name) && !headings.includes(name) ? [] : matches(name, headings);
  if (found.length > 1)
    refuse(`${quote(name)} fits more than one column; name one by its position, ${found.map((index) => `#${index + 1}`).join(' or ')}`);
  const index = found[0] ?? Number(/^#?(\d+)$/.exec(name)?.[1]) - 1;
  if (headings[index] === undefined) {
    const near = nearest(name, headings);
    const cure = near
      ? `did you mean ${quote(near)}?`
      : `its ${headings.length} are ${listed(headings.map((heading, at) => (heading === '' ? `#${at + 1}` : quote(heading))))}`;
    refuse(`the table has no column ${quote(name)}; ${cure}`);
  }
  if (factor !== undefined && !Number.isFinite(Number(factor))) refuse(`the factor in ${quote(text)} is not a finite number`);
  return { index, factor: factor === undefined ? undefined : Number(factor) };
}

/** The shortest name for a column that is safe to paste into a shell. */
export function nameOf(index: number, headings: string[]): string {
  const safe = (text: string): string => text.replace(/[^\p{L}\p{N}]+/gu, '_').replace(/^_|_$/g, '');
  const names = [safe(headings[index].replace(/[([].*/, '')), safe(headings[index])];
  return names.find((name) => name.length <= 40 && String(matches(name, headings)) === String(index)) ?? `#${index + 1}`;
}

export const shellWord = (text: string): string =>
  /^(?!#)[\p{L}\p{N}_=,#.+-]+$/u.test(text) ? text : `'${text.replace(/\p{Cc}/gu, ' ').replaceAll("'", "'\\''")}'`;

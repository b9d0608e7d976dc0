export const NOTHING = '–';

export const grouped = (value: number): string => Math.round(value).toLocaleString('en-US');
export const counted = (count: number, noun: string): string => `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
export const linkName = ([a, b]: readonly string[]): string => `${a} – ${b}`;

export function significant(value: number | null | undefined, digits: number): string {
  if (value === null || value === undefined) return NOTHING;
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e9)) return value.toExponential(Math.min(digits, 5) - 1).replace(/\.?0*e\+?/, 'e');
  return value.toLocaleString('en-US', { maximumSignificantDigits: digits });
}

export function byteSize(bytes: number): string {
  const rounded = Number(bytes.toPrecision(3));
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, rounded)) / 3));
  return `${power === 0 ? rounded : (rounded / 1000 ** power).toPrecision(3)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

export function percent(part: number, whole: number): string {
  return whole > 0 ? `${significant((100 * part) / whole, 3)}%` : NOTHING;
}

export function shortened(text: string, length: number): string {
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length - 1).join('')}…` : text;
}

/** The first few, and how many more there are. */
export function listed(items: readonly string[], shown = 5): string {
  return items.length <= shown + 1 ? items.join(', ') : `${items.slice(0, shown).join(', ')} and ${items.length - shown} more`;
}

/** A number format says that a number is a time or a percentage, or gives its unit. Its rounding is not applied. */
import { isUnit, parseHeading } from '../heading.js';
import { NO_VALUE, scaled } from '../table-numbers.js';

export type NumberFormat = (value: number) => string;

/** Quoted text, an escaped character, a currency with its locale, a bare currency sign, padding, and a colour or a condition. */
const LITERAL = /"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|(\p{Sc})|[_*].|\[(?![hms]+\])[^\]]*\]|general|e[-+]/giu;
const DAY_SECONDS = 86_400;

/** The formats that a workbook names by number alone. Those from 27 on are the dates of Asian locales. */
export function builtInCode(id: number): string {
  if (id === 9 || id === 10) return '0%';
  if ((id >= 18 && id <= 22) || (id >= 45 && id <= 47)) return 'h';
  return (id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'd' : '';
}

/** A unit follows the number in brackets, as in `300 [kW]`. `unixDay` is the workbook's number for 1 January 1970. */
export function numberFormat(code: string, unixDay: number, mark: string): NumberFormat {
  const [section] = code.slice(0, 255).split(';');
  const bare = section.replace(LITERAL, '');
  const literal = Array.from(section.matchAll(LITERAL), (parts) => parts.slice(1).join(''))
    .join('')
    .trim();
  // A fourth decimal keeps 1.234 from passing for a thousand and more beside text such as "0,5".
  const digits = (value: number): string =>
    String(value)
      .replace(/\.\d{3}$/, '$&0')
      .replace('.', mark);
  if (/[ymdhs]/i.test(bare)) return (value) => timeText(value, unixDay, /[hs]/i.test(bare));
  if (bare.includes('%') || literal === '%') return (value) => `${digits(scaled(value, literal === '%' ? 1 : 100))}%`;
  // Each comma after the last digit shows the number a thousand times smaller.
  const shrink = 1e-3 ** (/[0#](,+)[^0#]*$/.exec(bare)?.[1].length ?? 0);
  if (shrink < 1 && literal === '') return (value) => `${digits(value)} shown as ${digits(scaled(value, shrink))}`;
  const hasUnit =
    shrink < 1 ? parseHeading(`(${literal})`).unit.of === 'power' : isUnit(literal) || /\[\$[^-]|0[\\ ]*" ?[a-z]/i.test(section);
  return hasUnit ? (value) => `${digits(scaled(value, shrink))} [${literal}]` : digits;
}

/** Days are stored as binary fractions, so 01:00 is a hair less until it is rounded. */
function timeText(days: number, unixDay: number, showsClock: boolean): string {
  const seconds = Math.round(days * DAY_SECONDS);
  const stamp = new Date((seconds - unixDay * DAY_SECONDS) * 1000).toJSON() as string | null;
  if (stamp === null) return NO_VALUE;
  const rest = stamp.slice(13, seconds % 60 === 0 ? 16 : 19);
  if (showsClock && days < 367) return `${Math.floor(seconds / 3600)}${rest}`;
  return showsClock || seconds % DAY_SECONDS !== 0 ? `${stamp.slice(0, 10)} ${stamp.slice(11, 13)}${rest}` : stamp.slice(0, 10);
}

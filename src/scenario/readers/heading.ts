/** Takes a column's heading apart into its name, its unit and its multiplier. */
import { divide, hasUnit, unitPart, type Unit } from './unit.js';

export interface Heading {
  /** In lower case, without the unit and what stands in brackets. */
  words: string[];
  /** The words in brackets that are no part of the unit. */
  qualifiers: string[];
  unit: Unit;
  multiplier?: number;
  /** `a × 10³` is written both for numbers that are to be multiplied and for numbers that have been. */
  twoWayMultiplier: boolean;
}

/** Longer text is prose, and patterns need not bear it. */
const LONGEST_HEADING = 200;

const GREEK = new Map(
  Object.entries({ α: 'alpha', β: 'beta', γ: 'gamma', δ: 'delta', ε: 'epsilon', ζ: 'zeta', η: 'eta', λ: 'lambda', ξ: 'xi', ρ: 'rho' }),
);
const POWER_OF_TEN =
  /([x×*·/]\s*|(?<![\w.]))(?:10\s*(?:\^|\*\*)\s*\(?([-+]?\d{1,2})\)?|10(-\d)|1?e([-+]\d{1,2})|1e(\d{1,2})|(10{2,}|1(?:,000)+|0\.0*1)(?![\d.]))/;
const NUMBER_WORDS: [RegExp, number][] = [
  [/\bthousands?\b|'000s?|\b000s\b|(?<![百十])千(?= ?(元|[km]w))/, 1e3],
  [/(?<![千百十])万(?= ?(元|[km]w))/, 1e4],
  [/\bmillions?\b|\bmio\b/, 1e6],
  [/(?<![\d.,^/]|\/ )10(?= ?([kmg]w|\p{Sc}))/u, 10],
];
/** Other spellings of units, in plain text. */
const SPELLINGS: [RegExp, string][] = [
  [/\bp\. ?u\b\.?|(?<=[([])per[ -]unit(?=[)\]])/g, ' pu '],
  [/kilo ?watts?|千瓦|квт/g, 'kw'],
  [/mega ?watts?|兆瓦|мвт/g, 'mw'],
  [/(?<=[kmg]w)[ ·*.-]?(?:hours?\b|[时時ч]|h\b)/g, 'h'],
  [/(?<=\/ ?)(?:小时|ч(?:ас)?(?!\p{L}))/gu, 'h'],
  [/(?<=\P{L})[kmg]?元|(?<=\p{Script=Han})[kmg]w/gu, ' $&'],
  [/\b([km]wh)[ ,-]?(?:th|therm|thermal|fuel|t)\b/g, '$1th'],
  [/\b([km]wh?)[ ,-](?:el|e)\b/g, '$1'],
  [/\b(?:us|au|ca|nz|r|a|c)(?=\$)/g, ''],
  [/\b[cp](?=\/kwh)|\b(?:c|ct|cents?) ?(?:€|eur\b)|(?:\p{Sc}|\beuro?|\busd?)[ -]?(?:ct|cents?|c)\b/gu, '¢'],
  [/(?<=ramp.*(?:[kmg]w|pct)) (?=(?:min|h|hr)$)/g, '/'],
  [/(?<=ramp.*)\bpct\b/g, '%'],
  [/‰/g, '0.1 %'],
  [/(?<=[kmg]wh? |\p{Sc} |% )(?:pro|je|par|por)\b/gu, 'per'],
];
/** Words in brackets that describe a column, and are no part of its unit. */
const DESCRIBES =
  /^(in|en|em|of|the|and|net\w*|gross|brutto|summer|winter|real|nominal|av\w+|total|(max|min|cost|limit|cap)\w*|price|power|output|load|demand|[ad]c|el|th|us|var|fix|gen|new|old|est|act|v?om?|x|p[gd]?|pm(in|ax)|[a-k]\d?|(19|20)\d\d|\d)$/;
/** A unit after a word that may multiply it. */
const PREFIXED = /(?:\bin \D+|[十百千万萬亿億]+ ?|\b(?:tsd|tausend|lakhs?|crores?|mil|mln|mrd)\.? |(?:тыс|млн)\.? )(?:[kmg]wh?\b|\p{Sc})/u;

/** Lower case, with Greek letters by name, powers after a caret, and no accents or TeX. */
export function plainText(text: string): string {
  return text
    .replace(/[⁺⁻]?[⁰¹²³⁴-⁹]+/g, '^$&')
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[−–‑]/g, '-')
    .replace(/(?<!\\)\$([^$/()]*[_^\\][^$/()]*|[a-z])\$/g, '$1')
    .replace(/\\times|\\cdot/g, '*')
    .replace(/[\\{}]/g, '')
    .replace(/[α-ω]/g, (letter) => (GREEK.has(letter) ? ` ${GREEK.get(letter)} ` : letter));
}

export function parseHeading(heading: string): Heading {
  const spaced = heading
    .slice(0, LONGEST_HEADING)
    .replace(/(?<=[a-z]{3})[kmg]wh?$/i, ' $&')
    .replace(/(?<=[a-z]{2})(?=[A-Z])/g, ' ');
  const text = SPELLINGS.reduce((plain, [spelling, usual]) => plain.replace(spelling, usual), plainText(spaced).replaceAll('_', ' '));
  const { rest, ...scale } = takeMultiplier(text);
  const parts = takeUnit(rest);
  // A small m may be milli.
  const unknown = /[([]mWh?[)\]]|\bm\p{Sc} ?\/ ?kW/u.test(spaced) ? 'milli' : unknownUnit(rest, parts.unit.of !== undefined);
  if (unknown) Object.assign(parts.unit, { unknown, of: undefined, size: undefined, name: undefined });
  return { ...parts, ...scale };
}

/**
 * What stands above the stroke, if it is not understood: a word beside a known unit, which may be a prefix, or a short or
 * foreign word in a unit's place. A longer word alone in brackets describes the column.
 */
function unknownUnit(text: string, hasKnown: boolean): string | undefined {
  const bracketed = text.replace(/\/ ?\(([^()]*)\)/g, '/$1').match(/(?<=[([])[^()[\]]+(?=[)\]])/g) ?? [];
  const outside = text.replace(/[([].*/, '');
  const bare = /(?<=[\p{L},] )(?:\p{L}{1,3}|[^\0-~]+) ?\/ ?(?:[kmg]w|h\b)/u.exec(outside)?.[0];
  const prefixed = PREFIXED.exec(outside)?.[0];
  for (const piece of [...bracketed.flatMap((inside) => inside.split(/[,;]/)), bare ?? '', prefixed ?? '']) {
    const [above, below] = piece.split(/\/|\bper\b/);
    const words: string[] = above.match(/[km]?\p{Sc}|%|[\p{L}\d]+/gu) ?? [];
    const known = words.map((word) => unitPart(word.replace(/(?<=w|wh)\d$/, ''), true));
    const parts = known.filter((part) => part !== undefined);
    const strays = words.filter((word, at) => !known[at] && !DESCRIBES.test(word));
    const isScaled = parts.some(({ of }) => of === 'power' || of === 'money');
    const inPlace =
      strays.every((word) => /^[a-z]\w{0,2}$|[^\0-~]|watt|power|(toe|vah|therms?)$/.test(word)) || /^ ?([kmg]w|h\b)/.test(below ?? '');
    if (/[=&]/.test(piece) || /\^ ?-/.test(above) || parts.some(({ of }) => of === 'share')) continue;
    if (strays.length > 0 && (isScaled || (parts.length === 0 && inPlace && !hasKnown))) return words.join(' ');
    if (parts[0]?.of === 'mass' && parts[1]?.of === 'money') return words.join(' ');
  }
  return undefined;
}

/** Whether a cell holds a unit or a multiplier, and nothing else. */
export function isUnit(cell: string): boolean {
  const { qualifiers, unit, multiplier } = parseHeading(`(${cell})`);
  return (qualifiers.length === 0 || unit.degree > 0) && (hasUnit(unit) || multiplier !== undefined);
}

function takeMultiplier(text: string): { rest: string; multiplier?: number; twoWayMultiplier: boolean } {
  const match = POWER_OF_TEN.exec(text);
  const other = /(?<![\d\s])\s*[×*/]\s*(\d+(?:\.\d+)?)(?![\d.]| ?(?:min|h\b))/.exec(text);
  if (!match && other) return { rest: text.replace(other[0], ' '), multiplier: Number(other[1]), twoWayMultiplier: true };
  if (!match) {
    const [pattern, multiplier] = NUMBER_WORDS.find(([words]) => words.test(text)) ?? [];
    if (!pattern) return { rest: text, twoWayMultiplier: false };
    const isBelow = /(\/|\bper) *$/.test(text.slice(0, text.search(pattern)));
    return { rest: text.replace(pattern, ' '), multiplier: isBelow ? 1 / multiplier! : multiplier, twoWayMultiplier: false };
  }
  const [whole, sign, ...parts] = match;
  const exponent = parts.slice(0, -1).find((part) => part !== undefined);
  const multiplier = Number(exponent === undefined ? parts.at(-1)!.replaceAll(',', '') : `1e${exponent}`);
  const after = text.slice(match.index + whole.length);
  const leadsUnit = sign === '' && unitPart(/^\s*(\p{L}+|\p{Sc})/u.exec(after)?.[1] ?? '', false) !== undefined;
  // A bare number, as in "Unit 100", is part of the name.
  if (sign === '' && exponent === undefined && !leadsUnit && !/[([]\s*$/.test(text.slice(0, match.index)))
    return { rest: text, twoWayMultiplier: false };
  // "$/100 MWh" scales what is below the stroke.
  const twoWayMultiplier = multiplier > 1 ? !leadsUnit : /\p{Sc}\s*$/u.test(text.slice(0, match.index)) && sign.startsWith('/');
  return { rest: `${text.slice(0, match.index)} ${after}`, multiplier, twoWayMultiplier };
}

function takeUnit(text: string): Pick<Heading, 'words' | 'qualifiers' | 'unit'> {
  const tokens: string[] = text.match(/\b[km]\p{Sc}|\p{L}+|\^ ?-?\d|\d+|[\p{Sc}%/()[\]]/gu) ?? [];
  const words: string[] = [];
  const qualifiers: string[] = [];
  const unit: Unit = { degree: 0 };
  let depth = 0;
  let below = false;
  let inUnit = false;
  let complete = false;
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    if (/^[([]$/.test(token)) {
      depth++;
      if (tokens[at - 1] !== '/') inUnit = below = false;
    } else if (/^[)\]]$/.test(token)) depth = Math.max(0, depth - 1);
    else if (token === '/' || token === 'per') below = true;
    else {
      // "P (min)" and "Cost (a)" hold no unit of time.
      const afterStroke = tokens[at - 1] === '/' || tokens[at - 1] === 'per';
      const part = unitPart(token, /^(min|a|y|day)$/.test(token) ? afterStroke : below || inUnit || depth > 0);
      if (!part) {
        if (afterStroke && !complete && (inUnit || depth > 0)) unit.perOther = token;
        if (!afterStroke || !inUnit) (depth > 0 ? qualifiers : words).push(token.replace('^', ''));
        inUnit = below = false;
        continue;
      }
      const { exponent, length } = exponentAfter(tokens, at, part.of === 'power' || part.name === 'pu');
      depth = Math.max(0, depth - tokens.slice(at, at + length).filter((skipped) => skipped === ')').length);
      at += length;
      // Only the first unit counts, since one over a group of columns follows the column's own.
      const isRate = unit.of === 'money' || unit.of === 'fuel' || unit.of === 'mass';
      const continues = below || exponent < 0 || (inUnit && (isRate || part.of === 'time'));
      complete ||= hasUnit(unit) && (!continues || (part.of === 'money' && unit.of === 'money'));
      if (complete) continue;
      if (!continues)
        Object.assign(unit, { of: exponent === 1 ? part.of : 'other', size: part.size, name: part.name, isEnergy: part.isEnergy });
      else divide(unit, part, Math.abs(exponent));
      inUnit = true;
    }
  }
  return { words, qualifiers, unit };
}

/** The power of the token at `at`, as in MW^2, MW2, (MW)^2 or MW h^2, and how many more tokens that takes. */
function exponentAfter(tokens: string[], at: number, isPower: boolean): { exponent: number; length: number } {
  const skipped = isPower && tokens[at + 1] === ')' ? 1 : 0;
  const next = tokens[at + 1 + skipped] ?? '';
  if (next.startsWith('^') || (isPower && /^[23]$/.test(next))) return { exponent: Number(next.replace('^', '')), length: 1 + skipped };
  return isPower && /^(sq|squared)$/.test(next) ? { exponent: 2, length: 1 + skipped } : { exponent: 1, length: 0 };
}

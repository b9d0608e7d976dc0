/** What a heading alone says of its column. Names are built from parts, so `Pmax`, `max_power` and `Maximum output` are one. */
import type { Heading } from '../heading.js';
import { termDegree } from '../unit.js';
import { TERMS, type Field } from './fields.js';
import { topicOf, type Topic } from './topics.js';

export interface Meaning {
  field?: Field;
  /** The name is also used for other things, so it gives way to a plainer one. */
  loose?: boolean;
  /** A coefficient's letter, such as `a`, `beta` or `c2`, which does not say what it multiplies. */
  symbol?: string;
  topic?: Topic;
}

/** A whole name of one `core` part, among any number of the parts `around`. */
const named = (core: string, around?: string): RegExp => new RegExp(around ? `^(?:${around})*(?:${core})(?:${around})*$` : `^(?:${core})$`);

const PLANT = 'generator|generating|gen|unit|plant|station|agent|resource|asset|power';
const OUTPUT =
  'p|g|i|power|active|real|output|generation|production|gen|generator|unit|plant|limit|lim|bound|level|of|in|net|potencia|puissance';
const CAPACITY = 'capacity|cap|capacidade?|capacite|kapazitat|leistung';
const MONEY = 'costs?|costos?|coste|custo|cout|kosten';
const COEFFICIENT = `${MONEY}|coefficients?|coeffs?|coefs?|term|factor|parameter|param|function|curve|fuel|gen|generation|production|operating|of|in`;
const ENERGY_COST = 'generation|gen|production|operating|operation|running|energy|unit|unitary|total|short|run|of|in';
const VAGUE_COST = `(?:variable|var|incremental|incr|inc)?(?:${MONEY}|price|precio|preis|prix|bid|offer)(?:variable|var|price)?|vc|cvar(?:iable)?`;
const MIN = 'x?min|minimum|minimal|minim[ao]|lower|lb|pl|lsl|ecomin|msg|msl|mindestleistung';
const RATING = 'installed|nameplate|rated|nominal|nom|existing|rating|size|quantity|volume|power|potencia|puissance|nennleistung';
const OM = 'o(?:and|n)?m|opex';
const RAMP = 'rate|limit|lim|max|maximum|p|i|in';

/** P2 or X2 alone is as often a break point or a reactance. */
const power = (degree: number): string =>
  `(?:cost|coeff?|coefficient|term|[abc])(?:of)?[px]${degree}|[px]${degree}(?:cost|coeff?|coefficient|term)`;

const NAMES: [Field, RegExp, loose?: true][] = [
  ['id', named(`id|uid|name|${PLANT}`, `${PLANT}|id|uid|name|no|nr`)],
  ['id', named(`(?:${PLANT})(?:s|number|num|index|label)|no|nr|label|technology|tech|nombre|nom|nome|kraftwerk|unidade?`), true],
  ['cubic', named(`cubic|cube|${power(3)}`, COEFFICIENT)],
  ['quadratic', named(`(?:marginal(?:cost)?)?(?:quadratic|quad|squared?|sq|secondorder)|${power(2)}`, `${COEFFICIENT}|[abc]`)],
  ['linear', named('linear|lin|firstorder|proportional', `${COEFFICIENT}|[abc]`)],
  ['linear', named('marginal|marg|mc|srmc|grenzkosten', `${MONEY}|${ENERGY_COST}|price`)],
  ['constant', named('constant|const|noload|nl(?=c)c?|intercept', `${COEFFICIENT}|[abc]`)],
  ['constant', named(`(?:fixed?|fix|fijo|fixo)(?:${MONEY})|(?:${MONEY})(?:fixed?|fix|fijo|fixo)|c?fixed|cfix`)],
  ['variable', named(`(?:variable|var|v|nonfuel)(?:${OM})|(?:${OM})(?:variable|var)|nonfuel(?:variable)?`, `${MONEY}|rate|in`)],
  ['variable', named(OM, MONEY), true],
  ['fuel-price', named('fuel'), true],
  ['fuel-price', named(`(?:fuel|gas|coal|oil)(?:price|${MONEY})|(?:price|${MONEY})(?:of)?fuel|brennstoff(?:preis|kosten)`, 'in|unit')],
  ['linear', named(VAGUE_COST, ENERGY_COST), true],
  ['heat-rate', named('heatrate|hr', 'average|avg|incremental|incr|inc|full|load|net|in')],
  ['efficiency', named('efficiency|eff|wirkungsgrad', 'thermal|electrical|net|in')],
  ['min-share', named(`min(?:imum)?(?:${OUTPUT}|${CAPACITY}|stable|load)*(?:share|fraction|frac|pct|ratio|factor)`, OUTPUT)],
  ['min', named(MIN, `${OUTPUT}|${CAPACITY}|stable|load|operating|technical`)],
  ['max', named(`x?max|maximum|maximal|maxim[ao]|upper|ub|hsl|ecomax|pnom|${CAPACITY}`, `${OUTPUT}|${CAPACITY}|load|operating|available`)],
  ['max', named(RATING, `${CAPACITY}|p|power|in`), true],
  ['min', named('lo|low', 'p|limit'), true],
  ['max', named('hi|high|limit', 'p|limit'), true],
  ['demand', named('demand|load|pd|pload|demanda|last', 'local|power|in')],
  ['status', named('status|inservice|online|active|enabled|onoff|operational|inoperation', 'gen|generator|unit|is|operating')],
  ['status', named('on|state|available|availability|avail|committed|service|running|operating', 'is'), true],
  ['outage', named('outofservice|offline|retired|disabled|inactive|mothballed|decommissioned', 'is')],
  ['outage', named('outage|onoutage|maintenance|off', 'is|in'), true],
  ['present', named('pg?i?[0o]i?')],
  ['present', named('initial|init|ini|present|current|previous|prev', OUTPUT)],
  ['fixed-output', named('pset|pg?fix(?:ed)?|fixed(?:output|generation|power|dispatch|production)', 'in')],
  ['ramp-up', named('ur|ri?u|rup|ramp(?:ing)?(?:rate|limit)?up|up(?:ward)?(?:ramp|rate)', RAMP)],
  ['ramp-down', named('dr|ri?d|rdown|rdn|ramp(?:ing)?(?:rate|limit)?(?:down|dn)|(?:down|dn)(?:ward)?(?:ramp|rate)', RAMP)],
  ['ramp', named('ramp(?:ing)?|rr', RAMP)],
  ['count', named('(?:number|num|no|nr|n)(?:of)?(?:units|generators|gens|plants|sets|machines)|(?:unit)?count|anzahl')],
];

const LETTER = '[a-h]|alpha|alfa|beta|gamma|gama|delta|epsilon|zeta|eta|lambda|xi|rho';
const SYMBOL = new RegExp(
  `^(?:${COEFFICIENT})*?((?:[abck]|cp|alpha|beta|cost|coeff?)[0-4]|${LETTER})(?:i|j|k|n|g|gi)?(?:${COEFFICIENT})*$`,
);
/** Longer names are descriptions. */
const LONGEST_NAME = 48;

function meaningOfName(words: string[]): Meaning | undefined {
  const name = words.join('');
  if (name.length > LONGEST_NAME) return undefined;
  const [field, , loose] = NAMES.find(([, pattern]) => pattern.test(name)) ?? [];
  if (field) return { field, loose };
  const symbol = SYMBOL.exec(name)?.[1].replace('alfa', 'alpha').replace('gama', 'gamma');
  // "Age", "Bn" and "Eg" are no letters with subscripts, but "a_g" is.
  return symbol === undefined || (words.length === 1 && /^[a-h](k|n|g|gi)$/.test(name) && !/^[abc]g/.test(name)) ? undefined : { symbol };
}

export const isCost = ({ field, symbol }: Meaning): boolean =>
  symbol !== undefined || [...TERMS, 'variable', 'fuel-price'].some((cost) => cost === field);

export function meaningOf(heading: Heading): Meaning {
  const { words, qualifiers, unit } = heading;
  const all = [...words, ...qualifiers];
  const whole = meaningOfName(all);
  if (whole) return checkedByUnit(whole, heading);
  const topic = topicOf(all);
  const own = meaningOfName(words);
  // What follows in brackets, as in "a (emissions)" or "Cost (start-up)", can take a vague name elsewhere.
  const qualified = topicOf(qualifiers);
  const vague = own?.symbol !== undefined || own?.loose || qualified === 'ramps' || qualified === 'commitment';
  if (own && !(vague && qualified && !['cost', 'label', 'grid', 'setPoint'].includes(qualified))) return checkedByUnit(own, heading);

  const degree = termDegree(unit);
  if (unit.of === 'fuel' && degree === 1 && all.length > 0) return { topic: 'fuelUse' };
  if (topic && topic !== 'cost') return { topic };
  if (unit.perTime === 'year') return { topic: 'investment' };
  if (unit.of === 'money' && unit.perFuel !== undefined) return { field: 'fuel-price', loose: true };
  if (unit.of === 'power' && !unit.isEnergy && unit.perTime !== undefined) return { topic: 'ramps' };
  if (degree !== undefined && (degree > 1 || all.length === 0) && TERMS[degree]) return { field: TERMS[degree], loose: degree < 2 };
  if (unit.of === 'power' && all.length === 0 && unit.perTime === undefined) return { field: 'max', loose: true };
  return { topic: topic ?? (unit.of === 'money' || (unit.unknown && degree === 1) ? 'cost' : undefined) };
}

/** A unit can show that a name means something else here. */
function checkedByUnit(meaning: Meaning, { words, qualifiers, unit }: Heading): Meaning {
  const { field, symbol, loose } = meaning;
  const isCost = symbol !== undefined || field === 'variable' || TERMS.some((term) => term === field);
  if (isCost && unit.perTime === 'year') return { topic: 'investment' };
  if (symbol !== undefined && unit.name === 'rad') return { topic: 'valve' };
  if (symbol !== undefined && (unit.of === 'time' || unit.of === 'share' || unit.of === 'other')) return {};
  if (field === 'id' && (unit.of !== undefined || words.join('') === 'power'))
    return unit.of === 'money' ? { topic: 'cost' } : words.join('') === 'power' ? { field: 'max', loose: true } : meaning;
  if (field === 'linear' && loose) {
    if (unit.perFuel !== undefined) return { field: 'fuel-price' };
    const degree = termDegree(unit);
    if (degree !== 1 && words.includes('total') && !words.includes('variable')) return { topic: 'cost' };
    return degree === undefined || !TERMS[degree] ? meaning : { field: TERMS[degree], loose: degree < 2 };
  }
  if (field === 'status' && unit.of === 'power') return { field: 'max', loose: unit.perTime !== undefined };
  // A legend such as "1 = off" turns a status round.
  if (field === 'status' && /^(1 (off|out|no)|0 (on|in|yes)|(off|out)\D* 1|(on|in)\D* 0)/.test(qualifiers.join(' ')))
    return { field: 'outage' };
  if (field === 'status' && unit.name === '%') return { topic: 'availability' };
  if (field !== 'min' && field !== 'max') return meaning;
  if (unit.name?.endsWith('var')) return { topic: 'label' };
  if (unit.name === '%') return { field: `${field}-share` };
  return meaning;
}

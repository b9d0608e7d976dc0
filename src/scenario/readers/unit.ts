/** The unit in a heading, such as `$/MW²h`, taken apart far enough to say what a column measures. */

type Quantity = 'money' | 'fuel' | 'mass' | 'power' | 'share' | 'time' | 'other';

interface UnitPart {
  of: Quantity;
  /** In whole money, GJ or MW, or as a fraction. */
  size?: number;
  /** The same for all spellings of one currency or one unit of power. */
  name?: string;
  /** It is energy, such as MWh. */
  isEnergy?: boolean;
  time?: keyof typeof MINUTES_IN;
}

/** The part that stands above the stroke, and what is below it. */
export interface Unit extends Partial<UnitPart> {
  /** What stands above the stroke, where that is no unit that is known. */
  unknown?: string;
  /** How many times power or energy stands below the stroke. */
  degree: number;
  /** The product of those, in MW; undefined for per-unit power. */
  perPower?: number;
  /** In GJ. */
  perFuel?: number;
  perTime?: keyof typeof MINUTES_IN;
  /** Something else stands below the stroke, so `degree` does not tell all. */
  perOther?: string;
}

/** It is `implied` where the limits have no unit, and only the costs show one. */
export type PowerUnit = Pick<UnitPart, 'name' | 'size' | 'isEnergy'> & { implied?: boolean };

export const MINUTES_IN = { minute: 1, hour: 60, day: 1440, week: 10_080, month: 43_800, year: 525_600 };

export const GJ_PER_MMBTU = 1.055056;
export const GJ_PER_MWH = 3.6;

const WATTS = new Map(Object.entries({ '': 1e-6, k: 1e-3, m: 1, g: 1e3, t: 1e6 }));
const CURRENCY_SIGNS = new Map(
  Object.entries({ usd: '$', dollar: '$', eur: '€', euro: '€', gbp: '£', inr: '₹', rs: '₹', cny: '元', rmb: '元', yuan: '元', pln: 'zł' }),
);
const CURRENCY = /^([km]?)(\p{Sc}|usd|dollar|eur|euro|gbp|inr|rs|chf|aud|cad|cny|rmb|yuan|jpy|dkk|nok|sek|pln|brl|zar|元|zł|currency)s?$/u;
/** Power engineers write MBtu for a million Btu. */
const FUEL = new Map(
  Object.entries({
    btu: GJ_PER_MMBTU / 1e6,
    kbtu: GJ_PER_MMBTU / 1e3,
    mbtu: GJ_PER_MMBTU,
    mmbtu: GJ_PER_MMBTU,
    kj: 1e-6,
    mj: 1e-3,
    gj: 1,
    kcal: 4.1868e-6,
    mcal: 4.1868e-3,
    gcal: 4.1868,
    mwhth: GJ_PER_MWH,
    kwhth: GJ_PER_MWH / 1e3,
  }),
);

/** Words such as `h`, `t` and `min` have other meanings, so they count only where a unit is `expected`. */
export function unitPart(word: string, expected: boolean): UnitPart | undefined {
  if (/^(¢|ct|cents?|centimes?)$/.test(word) && (expected || word !== 'ct')) return { of: 'money', size: 0.01 };
  const [, multiple, currency] = CURRENCY.exec(word) ?? [];
  if (currency) return { of: 'money', size: { k: 1e3, m: 1e6 }[multiple] ?? 1, name: CURRENCY_SIGNS.get(currency) ?? currency };
  const [, prefix, hours] = /^([kmgt]?)w(h|hrs?)?(?:e|el|ac|p)?$/.exec(word) ?? [];
  if (/^[kmg]$/.test(prefix) || (prefix !== undefined && (expected || word === 'twh')))
    return { of: 'power', ...powerUnit(WATTS.get(prefix)!), isEnergy: hours !== undefined };
  if (FUEL.has(word)) return { of: 'fuel', size: FUEL.get(word) };
  if (word === 'pu') return { of: 'share', size: 1, name: 'pu' };
  if (/^(%|percent|percentage)$/.test(word)) return { of: 'share', size: 0.01, name: '%' };
  if (/^(kg|lbs?|tons?|tonnes?)$/.test(word) || (expected && /^[tg]$/.test(word)))
    return { of: 'mass', name: word.replace(/^ton.*/, 't').replace(/s$/, '') };
  if (/^([km]var|rad)$/.test(word)) return { of: 'other', name: word };
  if (!expected) return undefined;
  if (/^(h|hrs?|hours?|std)$/.test(word)) return { of: 'time', time: 'hour' };
  if (/^(mins?|minutes?)$/.test(word)) return { of: 'time', time: 'minute' };
  if (/^(day|week|month)s?$/.test(word)) return { of: 'time', time: word.replace(/s$/, '') as Unit['perTime'] };
  return /^(a|y|yr|years?|annum)$/.test(word) ? { of: 'time', time: 'year' } : undefined;
}

export function powerUnit(size: number): PowerUnit {
  const [prefix] = [...WATTS].find(([, known]) => known === size) ?? [`${size} m`];
  return { size, name: `${prefix === 'k' ? prefix : prefix.toUpperCase()}W` };
}

/** Puts a part, to a power, below the stroke. */
export function divide(unit: Unit, part: UnitPart, exponent: number): void {
  if (part.of === 'power') unit.perPower = (unit.perPower ?? 1) * part.size! ** exponent;
  if (part.of === 'power' || part.name === 'pu') unit.degree += exponent;
  else if (part.of === 'fuel') unit.perFuel = part.size;
  else if (part.of === 'time') unit.perTime = part.time;
  else unit.perOther = part.name ?? part.of;
}

/** The power of the output that a cost in this unit multiplies, if the unit shows it. */
export function termDegree({ of, degree, perTime, perOther, perFuel }: Unit): number | undefined {
  if (perOther || perFuel !== undefined || (of !== undefined && of !== 'money' && of !== 'fuel')) return undefined;
  return degree > 0 || perTime === 'hour' ? degree : undefined;
}

/** In MW, the unit of power that stands below the stroke. */
export const sizeBelow = ({ perPower, degree }: Unit): number => Number((perPower! ** (1 / degree)).toPrecision(12));

/** Whether a column in this unit could hold a limit or a demand. */
export const isAmount = ({ of, degree, perTime = 'hour', perFuel }: Unit): boolean =>
  of !== 'money' && of !== 'other' && degree === 0 && perTime === 'hour' && perFuel === undefined;

export const hasUnit = (unit: Unit): boolean => unit.of !== undefined || unit.degree > 0 || unit.perTime !== undefined;

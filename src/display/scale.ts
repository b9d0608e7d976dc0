import { clamp } from '../math/vector.js';

export interface Axis {
  label: string;
  log?: boolean;
  /** Ticks fall on whole numbers. */
  whole?: boolean;
  /** Fix an end, in place of the data's. What lies beyond is cut off. */
  min?: number;
  max?: number;
  format?: (value: number) => string;
}

export interface Scale {
  /** From 0 at the low end to 1 at the high end; a little beyond for values that are off the scale. */
  share(value: number): number;
  ticks: { value: number; text: string }[];
}

const MAX_TICKS = 6;
/** A spread this small beside the values is rounding, and is drawn as the flat line that it is. */
const FLAT = 1e-9;
/** How far off the scale a point is drawn: enough to be clipped, and little enough to keep coordinates short. */
const OVERSHOOT = 10;

const superscript = (power: number): string => [...String(power)].map((digit) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(digit)] ?? '⁻').join('');

function multiples(low: number, high: number, step: number): number[] {
  const first = Math.ceil(low / step - FLAT);
  return Array.from({ length: Math.floor(high / step + FLAT) - first + 1 }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

function roundStep(span: number): number {
  const decade = 10 ** Math.floor(Math.log10(span / MAX_TICKS));
  return decade * [1, 2, 5, 10].find((factor) => span / (decade * factor) <= MAX_TICKS * (1 + FLAT))!;
}

function plainNumber(value: number): string {
  const size = Math.abs(value);
  const extreme = size !== 0 && (size < 1e-4 || size >= 1e9);
  return (extreme ? value.toExponential() : value.toLocaleString('en-US', { maximumSignificantDigits: 12 })).replace(/^-/, '−');
}

function logTicks(low: number, high: number, format: Axis['format']): Scale['ticks'] {
  const powers = multiples(low, high, Math.max(1, Math.ceil((high - low) / (MAX_TICKS + 1))));
  if (high - low >= 2) return powers.map((power) => ({ value: 10 ** power, text: format?.(10 ** power) ?? `10${superscript(power)}` }));
  const between = multiples(Math.floor(low), high, 1).flatMap((power) => [1, 2, 5].map((digit) => Number(`${digit}e${power}`)));
  return between
    .filter((value) => value >= 10 ** low && value <= 10 ** high)
    .map((value) => ({ value, text: (format ?? plainNumber)(value) }));
}

export function scaleOf({ log, whole, min, max, format }: Axis, values: readonly number[], margin = 0): Scale {
  const place = log ? Math.log10 : (value: number): number => value;
  const places = values.map(place).filter(Number.isFinite);
  let low = min === undefined ? places.reduce((a, b) => Math.min(a, b), places[0] ?? 0) : place(min);
  let high = max === undefined ? places.reduce((a, b) => Math.max(a, b), low) : place(max);
  const lacking = log ? Math.max(0, 1 - (high - low)) : high - low > FLAT * Math.abs(high) ? 0 : Math.abs(high) / 10 || 1;
  const room = Math.max(lacking / 2, margin * (high - low));
  [low, high] = min === undefined ? [low - room, high + room] : [low, high + (max === undefined || lacking > 0 ? 2 * room : 0)];

  const linear = (): Scale['ticks'] =>
    multiples(low, high, Math.max(whole ? 1 : 0, roundStep(high - low))).map((value) => ({ value, text: (format ?? plainNumber)(value) }));
  return {
    share: (value) => clamp((place(value) - low) / (high - low), -OVERSHOOT, OVERSHOOT),
    ticks: log ? logTicks(low, high, format) : linear(),
  };
}

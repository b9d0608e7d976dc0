/** Numbers, and arithmetic on numbers alone, as MATLAB works them out. */
import { LIMITS } from '../../limits.js';

const NUMERAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][-+]?\d+)?$/i;
const TOKEN = /(?:\d+(?:\.(?![*/^])\d*)?|\.\d+)(?:[ed][-+]?\d+)?|[a-z]\w*|\.[*/^]|\S/gi;
const FUNCTION_NAMES = ['sqrt', 'sin', 'cos', 'tan', 'acos', 'asin', 'atan', 'exp', 'log', 'log10', 'abs'] as const;
const FUNCTIONS = new Map<string, (x: number) => number>(FUNCTION_NAMES.map((name) => [name, Math[name]]));

export const ARITHMETIC_NAMES = ['pi', ...FUNCTION_NAMES];

class NotArithmetic extends Error {}

/** The value of a number as MATLAB writes it, or undefined for anything else. */
export function literal(text: string): number | undefined {
  if (NUMERAL.test(text)) {
    const value = Number(text);
    return Number.isNaN(value) ? Number(text.replace(/d/i, 'e')) : value;
  }
  if (/^[-+]?[Ii]nf$/.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return text === 'NaN' || text === 'nan' ? NaN : undefined;
}

/** The same for an expression such as `50/3` or `135/sqrt(3)`. What MATLAB would make complex is NaN. */
export function evaluate(text: string): number | undefined {
  const plain = literal(text);
  if (plain !== undefined) return plain;
  const tokens = (text.match(TOKEN) ?? []).map((token) => token.replace(/^\.(?=[*/^])/, ''));
  let at = 0;
  const take = (...choices: string[]): string | undefined => (choices.includes(tokens[at]) ? tokens[at++] : undefined);
  const sign = (): number => {
    let product = 1;
    for (let mark; (mark = take('+', '-'));) if (mark === '-') product = -product;
    return product;
  };
  const operand = (depth: number): number => {
    const token = tokens[at++] ?? '';
    const value = token === 'pi' ? Math.PI : literal(token);
    if (value !== undefined) return value;
    const apply = FUNCTIONS.get(token);
    if (depth >= LIMITS.nesting || (apply ? !take('(') : token !== '(')) throw new NotArithmetic();
    const inner = sum(depth + 1);
    if (!take(')')) throw new NotArithmetic();
    return apply ? apply(inner) : inner;
  };
  // Powers go from left to right, and bind tighter than a sign before them: -2^2 is -4.
  const power = (depth: number): number => {
    const factor = sign();
    let value = operand(depth);
    while (take('^')) value **= sign() * operand(depth);
    return factor * value;
  };
  const product = (depth: number): number => {
    let value = power(depth);
    for (let mark; (mark = take('*', '/'));) value = mark === '*' ? value * power(depth) : value / power(depth);
    return value;
  };
  const sum = (depth: number): number => {
    let value = product(depth);
    for (let mark; (mark = take('+', '-'));) value += (mark === '+' ? 1 : -1) * product(depth);
    return value;
  };
  try {
    const value = sum(0);
    return at === tokens.length ? value : undefined;
  } catch (error) {
    if (error instanceof NotArithmetic) return undefined;
    throw error;
  }
}

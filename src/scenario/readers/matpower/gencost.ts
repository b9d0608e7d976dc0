import type { CostInput } from '../../input.js';
import { failAtLine } from '../../place.js';
import { GENCOST, PIECEWISE, POLYNOMIAL } from './columns.js';
import type { MatrixRow } from './matrix.js';

/** The cost in one row of mpc.gencost. `fixedAt` is the output of a unit whose limits are equal. */
export function costOf({ line, values }: MatrixRow, fixedAt: number | undefined, source: string): CostInput {
  const refuse = (detail: string): never => failAtLine(source, line, `this row of mpc.gencost ${detail}`);
  const model = values[GENCOST.model];
  const count = values[GENCOST.count];
  if (model !== PIECEWISE && model !== POLYNOMIAL) refuse(`has model ${model}; use 1 (piecewise linear) or 2 (polynomial)`);
  if (!Number.isInteger(count) || count < 0) refuse(`has n = ${count}; give the number of coefficients or points`);
  const needed = model === PIECEWISE ? 2 * count : count;
  const data = values.slice(GENCOST.data, GENCOST.data + needed);
  if (data.length < needed) refuse(`has n = ${count}, which needs ${needed} numbers after it, but has ${data.length}`);
  if (!data.every(Number.isFinite)) refuse('has an entry that is not a finite number');
  return model === PIECEWISE ? curve(data, fixedAt) : polynomial(data, fixedAt);
}

function polynomial(coefficients: number[], fixedAt: number | undefined): CostInput {
  if (coefficients.slice(0, -3).some((coefficient) => coefficient !== 0)) return { type: 'polynomial', coefficients };
  const [a, b, c] = [0, 0, 0, ...coefficients].slice(-3);
  // A unit that cannot move has one cost, however its curve bends.
  if (a < 0 && fixedAt !== undefined) return { type: 'linear', b, c: c + a * fixedAt ** 2 };
  return a === 0 ? { type: 'linear', b, c } : { type: 'quadratic', a, b, c };
}

function curve(data: number[], fixedAt: number | undefined): CostInput {
  const points: [number, number][] = [];
  for (let index = 0; index < data.length; index += 2) {
    const repeated = index > 0 && data[index] === data[index - 2] && data[index + 1] === data[index - 1];
    if (!repeated) points.push([data[index], data[index + 1]]);
  }
  return points.length === 1 && points[0][0] === fixedAt ? { type: 'linear', b: 0, c: points[0][1] } : { type: 'piecewise-linear', points };
}

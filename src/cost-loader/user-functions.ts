import { inspect } from 'node:util';
import { messageOf } from '../output/errors.js';
import { CostError } from './cost-error.js';
import type { CostModule } from './cost-module.js';

/** A value, short enough for a message. */
export function show(value: unknown): string {
  return inspect(value instanceof Float64Array ? [...value] : value, { maxArrayLength: 6, breakLength: Infinity, compact: true, depth: 1 });
}

/** The user's functions behind a guard: they get copies, and a throw or a bad result becomes a CostError. */
export class UserFunctions {
  readonly hasProx: boolean;

  /** `owner` names the agent and the file, and starts every message. */
  constructor(
    private readonly module: CostModule,
    private readonly options: unknown,
    readonly owner: string,
  ) {
    this.hasProx = module.prox !== undefined;
  }

  value(x: Float64Array): number {
    const result: unknown = this.call('value', x, (copy) => this.module.value(copy, this.options));
    if (typeof result === 'number' && result > -Infinity) return result;
    throw this.failure('value', x, `returned ${show(result)}`, 'Return a number everywhere within the limits, or narrow them.');
  }

  readonly gradient = (x: Float64Array, out: Float64Array): void => {
    const result = this.call('gradient', x, (copy) => this.module.gradient(copy, this.options));
    this.read('gradient', x, result, out);
    if (out.includes(NaN)) {
      throw this.failure('gradient', x, `returned ${show(result)}`, 'Return numbers everywhere within the limits, or narrow them.');
    }
  };

  prox(point: Float64Array, step: number, out: Float64Array): void {
    const result = this.call('prox', point, (copy) => this.module.prox!(copy, step, this.options));
    this.read('prox', point, result, out);
    if (!out.every(Number.isFinite)) {
      throw this.failure('prox', point, `returned ${show(result)} with step ${step}`, 'Return finite numbers, or remove prox.');
    }
  }

  lipschitz(): number {
    const { lipschitz = Infinity } = this.module;
    let result: unknown;
    try {
      result = typeof lipschitz === 'function' ? lipschitz.call(this.module, this.options) : lipschitz;
    } catch (error) {
      throw new CostError(`${this.owner}: lipschitz threw "${messageOf(error)}". Correct it, or remove it.`, { cause: error });
    }
    if (typeof result === 'number' && result >= 0) return result;
    throw new CostError(`${this.owner}: lipschitz is ${show(result)}. Give a number of at least 0, or remove it.`);
  }

  private call<Result>(name: string, x: Float64Array, body: (copy: number[]) => Result): Result {
    const copy: number[] = [];
    for (let j = 0; j < x.length; j++) copy.push(x[j]);
    try {
      return body(copy);
    } catch (error) {
      throw this.failure(name, x, `threw "${messageOf(error)}"`, "Correct the function, or the cost's options or limits.", error);
    }
  }

  private read(name: string, x: Float64Array, result: unknown, out: Float64Array): void {
    const entries = (typeof result === 'number' ? [result] : result) as ArrayLike<unknown> | null | undefined;
    let count = 0;
    if (entries?.length === out.length) {
      for (; count < out.length && typeof entries[count] === 'number'; count++) out[count] = entries[count] as number;
    }
    if (count < out.length) throw this.failure(name, x, `returned ${show(result)}`, `Return an array of numbers of length ${out.length}.`);
  }

  private failure(name: string, x: Float64Array, event: string, cure: string, cause?: unknown): CostError {
    return new CostError(`${this.owner}: ${name} ${event} at ${show(x)}. ${cure}`, { cause });
  }
}

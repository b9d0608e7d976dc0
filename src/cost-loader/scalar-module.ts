import type { Limits } from '../problem/costs/cost.js';
import type { Differences } from '../problem/costs/differences.js';
import { SeparableCost } from '../problem/costs/separable.js';
import type { UserFunctions } from './user-functions.js';

/** A module cost in dimension 1, where clamping the user's prox to the limits is exact. */
export class ScalarModuleCost extends SeparableCost {
  private readonly argument = new Float64Array(1);
  private readonly result = new Float64Array(1);

  constructor(
    private readonly user: UserFunctions,
    readonly lipschitz: number,
    private readonly differences: Differences,
  ) {
    super();
  }

  protected valueAt(x: number): number {
    return this.user.value(this.argument.fill(x));
  }

  slope(x: number): number {
    this.user.gradient(this.argument.fill(x), this.result);
    return this.result[0];
  }

  protected curvature(x: number, _j: number, limits: Limits): number {
    this.differences.column(this.argument.fill(x), 0, limits, this.result);
    return this.result[0];
  }

  protected override step(j: number, price: number, anchor: number, reach: number, min: number, max: number, guess: number): number {
    if (!this.user.hasProx) return super.step(j, price, anchor, reach, min, max, guess);
    this.user.prox(this.argument.fill(anchor + reach * price), reach, this.result);
    return this.result[0];
  }
}

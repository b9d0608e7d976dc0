/** The derivative of a step's objective in each coordinate, for the costs where that is made of straight pieces. */
import type { Limits, Numbers } from '../../problem/costs/cost.js';
import type { CostSpec } from '../../problem/costs/index.js';
import type { Polyline } from './polyline.js';

export interface Marginals {
  /** Writes the derivative in coordinate t, from `low` to `high`. */
  trace(t: number, low: number, high: number, out: Polyline): void;
}

/** Solves a step exactly under one kind of constraint. On entry x is the minimum within the limits alone. */
export interface Chain {
  solve(marginals: Marginals, limits: Limits, x: Float64Array): void;
}

/** Up to x = `end`, and from the end of the piece before, the marginal cost is slope + curvature × x. */
export interface Piece {
  end: number;
  slope: number;
  curvature: number;
}

/** A cost's pieces in each coordinate, if it has such a form. */
export function piecesOf(cost: CostSpec, dimension: number): Piece[][] | undefined {
  const each = (pieces: (at: (numbers: Numbers) => number) => Piece[]): Piece[][] =>
    Array.from({ length: dimension }, (_, t) => pieces((numbers) => (typeof numbers === 'number' ? numbers : numbers[t])));
  if (cost.type === 'quadratic' && !cost.Q) return each((at) => [{ end: Infinity, slope: at(cost.b), curvature: 2 * at(cost.a) }]);
  if (cost.type === 'piecewise-linear') {
    const { points } = cost;
    const pieces = points.slice(1).map(([x, value], k) => ({
      end: k + 2 < points.length ? x : Infinity,
      slope: (value - points[k][1]) / (x - points[k][0]),
      curvature: 0,
    }));
    return each(() => pieces);
  }
  if (cost.type !== 'huber') return undefined;
  return each((at) => {
    const [weight, center, delta] = [cost.weight, cost.center, cost.delta].map(at);
    return [
      { end: center - delta, slope: -weight * delta, curvature: 0 },
      { end: center + delta, slope: -weight * center, curvature: weight },
      { end: Infinity, slope: weight * delta, curvature: 0 },
    ];
  });
}

/** The terms that a proximal step adds to a cost: − ⟨price, x⟩ + Σ (x − anchor)² / (2 reach). */
export interface Pull {
  price: Float64Array;
  anchor: Float64Array;
  reach: Float64Array;
}

export function newPull(dimension: number): Pull {
  return { price: new Float64Array(dimension), anchor: new Float64Array(dimension), reach: new Float64Array(dimension) };
}

export class PiecewiseMarginals implements Marginals {
  constructor(
    private readonly pieces: readonly (readonly Piece[])[],
    private readonly pull: Pull,
  ) {}

  trace(t: number, low: number, high: number, out: Polyline): void {
    out.clear();
    let start = low;
    for (const piece of this.pieces[t]) {
      if (piece.end < low) continue;
      const end = Math.min(piece.end, high);
      out.push(start, this.at(t, piece, start));
      // Between two ends that are both far off, a small x would be lost to rounding.
      if (start < 0 && end > 0) out.push(0, this.at(t, piece, 0));
      out.push(end, this.at(t, piece, end));
      if (end === high) return;
      start = end;
    }
  }

  private at(t: number, { slope, curvature }: Piece, x: number): number {
    const { price, anchor, reach } = this.pull;
    return slope - price[t] + curvature * x + (x - anchor[t]) / reach[t];
  }
}

/**
 * Flows on different lines are nearly parallel as functions of the outputs, which would make the prices crawl. The rows are
 * therefore multiplied by L⁻¹, where L Lᵀ is their Gram matrix.
 */
export class Whitening {
  /** `factor` is L by rows, each up to the diagonal. */
  constructor(
    readonly factor: Float64Array,
    readonly size: number,
  ) {}

  /** `gram(r, c)` is asked for c ≤ r. A row of zeros, such as that of an island with no generator, is left as it is. */
  static of(size: number, gram: (r: number, c: number) => number): Whitening {
    const whitening = new Whitening(new Float64Array((size * (size + 1)) / 2), size);
    for (let r = 0; r < size; r++) {
      for (let c = 0; c <= r; c++) {
        let rest = gram(r, c);
        for (let k = 0; k < c; k++) rest -= whitening.at(r, k) * whitening.at(c, k);
        whitening.factor[(r * (r + 1)) / 2 + c] = c < r ? rest / whitening.at(c, c) : Math.sqrt(rest) || 1;
      }
    }
    return whitening;
  }

  at(r: number, c: number): number {
    return this.factor[(r * (r + 1)) / 2 + c];
  }

  /** L⁻¹ q, for a vector of quantities. Rows that it lacks count as 0. */
  whiten(quantities: ArrayLike<number>): Float64Array {
    const out = new Float64Array(this.size);
    for (let r = 0; r < this.size; r++) {
      out[r] = quantities[r] ?? 0;
      for (let c = 0; c < r; c++) out[r] -= this.at(r, c) * out[c];
      out[r] /= this.at(r, r);
    }
    return out;
  }

  /** The inverse of `whiten`. */
  unwhiten(quantities: ArrayLike<number>): Float64Array {
    const out = new Float64Array(this.size);
    for (let r = 0; r < this.size; r++) for (let c = 0; c <= r; c++) out[r] += this.at(r, c) * quantities[c];
    return out;
  }

  /** L⁻ᵀ s: the prices of the rows as they were, from those of the whitened ones. */
  rowPrices(signal: ArrayLike<number>): Float64Array {
    const out = new Float64Array(signal);
    for (let r = this.size - 1; r >= 0; r--) {
      for (let c = r + 1; c < this.size; c++) out[r] -= this.at(c, r) * out[c];
      out[r] /= this.at(r, r);
    }
    return out;
  }

  /** The inverse of `rowPrices`. */
  signalPrices(prices: ArrayLike<number>): Float64Array {
    const out = new Float64Array(this.size);
    for (let r = 0; r < this.size; r++) for (let c = 0; c <= r; c++) out[c] += this.at(r, c) * (prices[r] ?? 0);
    return out;
  }
}

type Transform = 'whiten' | 'unwhiten' | 'rowPrices' | 'signalPrices';

/** Whitens some disjoint sets of the entries of a vector, each on its own, and leaves the other entries as they are. */
export class BlockWhitening {
  constructor(readonly blocks: readonly { entries: readonly number[]; whitening: Whitening }[]) {}

  /** Overwrites the vector, and returns it. */
  apply(transform: Transform, vector: Float64Array): Float64Array {
    for (const { entries, whitening } of this.blocks) {
      const values = whitening[transform](entries.map((entry) => vector[entry]));
      for (let k = 0; k < values.length; k++) vector[entries[k]] = values[k];
    }
    return vector;
  }
}

import { carve, clamp, distance } from '../../math/vector.js';
import { TRACKING } from './settings.js';

/** Vectors end to end, each with a slope that is learnt from how it departs from what the slope foretold. */
export class Slopes {
  private readonly values: Float64Array[];
  private readonly expected: Float64Array[];
  private readonly slopes: Float64Array[];
  /** Rounds since the last departure. */
  private readonly ages: Float64Array;

  static stateSize = (length: number, count: number): number => (2 * length + 1) * count;

  constructor(
    private readonly state: Float64Array,
    private readonly all: Float64Array,
    length: number,
  ) {
    const count = all.length / length || 0;
    const [expected, slopes, ages] = carve([all.length, all.length, count], state);
    [this.values, this.expected, this.slopes] = [all, expected, slopes].map((block) => carve(new Array<number>(count).fill(length), block));
    this.ages = ages;
  }

  forget(): void {
    this.state.fill(0).set(this.all);
  }

  /** `limitOf` gives the most of a departure that is learnt from, or 0 if it is a sudden step. Then each vector moves by its slope. */
  advance(gain: number, limitOf: (position: number, value: Float64Array, departure: number) => number): void {
    const { values, ages } = this;
    for (let position = 0; position < values.length; position++) {
      const value = values[position];
      const expected = this.expected[position];
      const slope = this.slopes[position];
      const departure = distance(value, expected);
      ages[position]++;
      if (departure > 0) {
        const limit = limitOf(position, value, departure);
        const share = gain / Math.max(ages[position], TRACKING.prediction.rounds);
        for (let d = 0; d < slope.length; d++) slope[d] = limit === 0 ? 0 : slope[d] + share * clamp(value[d] - expected[d], -limit, limit);
        ages[position] = 0;
      }
      for (let d = 0; d < value.length; d++) expected[d] = value[d] += slope[d];
    }
  }
}

import { draw, gaussian, seededRandom } from '../../math/random.js';
import { carve, sum } from '../../math/vector.js';
import type { Distortion } from '../faults/kind.js';

const [LOW, MIDDLE, HIGH] = [Math.sqrt(2 - Math.SQRT2) / 2, Math.SQRT1_2, Math.sqrt(2 + Math.SQRT2) / 2];
const HALF_WAVE = [0, LOW, MIDDLE, HIGH, 1, HIGH, MIDDLE, LOW];

/** A sine with a period of 16 rounds, from square roots alone, so that it has the same bits everywhere. */
const sine = (k: number): number => (k % 16 < 8 ? 1 : -1) * HALF_WAVE[k % 8];

const FALSIFY: Record<NonNullable<Distortion['signal']>, (value: number, amount: number, age: number, replayed: number) => number> = {
  bias: (value, amount) => value + amount,
  constant: (_, amount) => amount,
  ramp: (value, amount, age) => value + amount * age,
  sine: (value, amount, age) => value + amount * sine(age),
  replay: (_value, _amount, _age, replayed) => replayed,
};

const isActive = ({ from, until = Infinity }: Distortion, round: number): boolean => round >= from && round < until;

const longestLag = (distortions: readonly Distortion[]): number => sum(distortions.map(({ lag = 0 }) => lag));

/**
 * What one link delivers of the prices that were sent on it. It acts after decoding, so the codec's two ends stay in step.
 * A record is a signal followed by one more than the round in which it came, so that zeros stand for none.
 */
export class Reception {
  /** By round, in a ring: the last record that was not lost. */
  private readonly past: Float64Array[];
  private readonly latest: Float64Array;
  private readonly delivered: Float64Array;
  private readonly replayed: Float64Array;
  /** One more than the round of the last delivery. */
  private readonly marks: Float64Array;

  static stateSize = (width: number, distortions: readonly Distortion[] = []): number => (width + 1) * (longestLag(distortions) + 4) + 1;

  /** `stream` tells this direction of this link from every other. */
  constructor(
    private readonly state: Float64Array,
    private readonly distortions: readonly Distortion[],
    private readonly stream: number,
    private readonly decoded: Float64Array,
    private readonly heard: Float64Array,
  ) {
    const records = new Array<number>(longestLag(distortions) + 4).fill(heard.length + 1);
    [this.marks, this.latest, this.delivered, this.replayed, ...this.past] = carve([1, ...records], state);
  }

  /** The round in which a message last got through, or −1. */
  get heardAt(): number {
    return this.marks[0] - 1;
  }

  forget(): void {
    this.state.fill(0);
  }

  /** Call it once in every round, after any message has `arrived`. */
  deliver(round: number, arrived: boolean): void {
    const { past, latest, delivered, replayed, heard, stream } = this;
    const active = this.distortions.filter((distortion) => isActive(distortion, round));
    const stamp = heard.length;
    if (arrived && !active.some(({ drop, seed }) => drop && draw(seed, stream, round) < drop)) this.take(round, active);
    past[round % past.length].set(latest);
    const lag = sum(active.map(({ lag = 0, seed }) => Math.floor(draw(seed, stream, -1) * (lag + 1))));
    const due = past[(round + past.length - lag) % past.length];
    // When a lag begins, the link does not deliver again what it already has.
    if (due[stamp] > delivered[stamp]) {
      delivered.set(due);
      this.marks[0] = round + 1;
    }
    if (replayed[stamp] === 0 || !active.some(({ signal }) => signal === 'replay')) replayed.set(delivered);
    heard.set(delivered.subarray(0, stamp));
    for (const { signal, amount = 0, from } of delivered[stamp] > 0 ? active : [])
      for (let d = 0; signal && d < stamp; d++) heard[d] = FALSIFY[signal](heard[d], amount, round - from, replayed[d]);
  }

  private take(round: number, active: readonly Distortion[]): void {
    const { latest, decoded } = this;
    latest.set(decoded);
    latest[decoded.length] = round + 1;
    for (const { noise, seed } of active) {
      const random = seededRandom(seed + round, this.stream);
      for (let d = 0; noise && d < decoded.length; d++) latest[d] += noise * gaussian(random);
    }
  }
}

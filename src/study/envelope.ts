export interface Point {
  round: number;
  value: number;
}

const MAX_BINS = 200;
/** The first rounds are kept whole: most happens in them, and an axis of log bytes spreads them out. */
const OPENING_ROUNDS = 20;

/**
 * A curve in bounded memory. Rounds fall into bins that double in width as the run grows, and a bin keeps its
 * lowest and its highest point. So every point kept is a real one, and no spike or oscillation is smoothed away.
 */
export class Envelope<P extends Point = Point> {
  /** Rounds to a bin. Up to 2, nothing is lost. */
  private width = 1;
  private bins: { low: P; high: P }[] = [];
  private readonly opening: P[] = [];
  private last: P | undefined;

  /** In order of rounds. A value that is not finite is left out. */
  add(point: P): void {
    if (!Number.isFinite(point.value)) return;
    while (point.round >= MAX_BINS * this.width) {
      const kept = this.points;
      this.width *= 2;
      this.bins = [];
      for (const earlier of kept) this.place(earlier);
    }
    if (this.opening.length < OPENING_ROUNDS) this.opening.push(point);
    this.last = point;
    this.place(point);
  }

  get points(): P[] {
    const kept = new Set([...this.opening, ...this.bins.flatMap(({ low, high }) => [low, high]), ...(this.last ? [this.last] : [])]);
    return [...kept].sort((a, b) => a.round - b.round);
  }

  private place(point: P): void {
    const bin = (this.bins[Math.floor(point.round / this.width)] ??= { low: point, high: point });
    if (point.value < bin.low.value) bin.low = point;
    if (point.value >= bin.high.value) bin.high = point;
  }
}

/** A point is worth keeping if its residual is this share of the one that is kept. */
const IMPROVEMENT = 0.5;

/**
 * Tracks the best point of an epoch, for a run that ends without converging. Agents always hold the point of the last audit.
 * They are told to keep it only when the next is worse, so a run that goes well spends next to no bytes on this.
 */
export class BestPoint {
  private kept = { residual: Infinity, spread: 0, usage: 0 };
  private last = this.kept;

  /** Takes the audit that is about to end. Returns whether the agents should keep the point of the one before. */
  note(now: BestPoint['kept']): boolean {
    const keep = now.residual > this.last.residual && this.last.residual < IMPROVEMENT * this.kept.residual;
    if (keep) this.kept = this.last;
    this.last = now;
    return keep;
  }

  /** What the audit of the kept point showed, if that is better than this residual. */
  betterThan(residual: number): BestPoint['kept'] | undefined {
    return this.kept.residual < residual ? this.kept : undefined;
  }
}

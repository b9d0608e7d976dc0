import type { CoordinatorEffects } from './host.js';

/** Holds rounds back for a person to follow them: a pace, a pause, and single steps. */
export class Pacing {
  paused = false;
  private steps = 0;
  private resting = false;

  constructor(
    public roundMs: number,
    private readonly host: CoordinatorEffects,
  ) {}

  get open(): boolean {
    return this.paused ? this.steps > 0 : !this.resting;
  }

  /** While someone watches the clock, silent rounds take their time too. */
  get countsEveryRound(): boolean {
    return this.paused || this.roundMs > 0;
  }

  /** A round begins. */
  pass(): void {
    if (this.paused) this.steps--;
    else if (this.roundMs > 0) {
      this.resting = true;
      this.host.setTimer('pace', this.roundMs);
    }
  }

  wake(): void {
    this.resting = false;
  }

  pause(paused: boolean, steps = 0): void {
    this.steps = paused && this.paused ? this.steps + steps : steps;
    this.paused = paused;
  }
}

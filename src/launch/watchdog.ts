import { availableParallelism, loadavg } from 'node:os';

const STARTUP_SECONDS = { base: 60, perAgent: 1 };
/** The coordinator reports several times a second. */
const SILENCE_SECONDS = 60;
const INTERRUPT_SECONDS = 7;

export interface Alarms {
  /** The agents have not all come together in this time. */
  onSlowStart(seconds: number): void;
  /** The coordinator has stopped reporting, or does not end an interrupted run. */
  onUnresponsive(): void;
}

/** The deadlines that keep a launcher from waiting for ever. They count its own ticks, so time for which it was itself stalled is left out. */
export class Watchdog {
  private readonly ticker = setInterval(() => this.tick(), 1000);
  private assembling = true;
  private assemblingSeconds = 0;
  private silentSeconds = 0;
  private interruptedSeconds: number | undefined;

  constructor(
    private readonly agents: number,
    /** How many times longer than usual everything may take. */
    private readonly slack: number,
    private readonly alarms: Alarms,
  ) {}

  /** The coordinator is alive, and says whether it still waits for agents. */
  hear(assembling: boolean): void {
    this.silentSeconds = 0;
    this.assembling = assembling;
  }

  /** The coordinator has been told to end the run. */
  expectEnd(): void {
    this.interruptedSeconds ??= 0;
  }

  stop(): void {
    clearInterval(this.ticker);
  }

  private tick(): void {
    const limit = STARTUP_SECONDS.base + STARTUP_SECONDS.perAgent * this.agents;
    // On an overloaded machine a second holds less than a second's work.
    const share = Math.min(1, availableParallelism() / loadavg()[0]);
    this.assemblingSeconds = this.assembling ? this.assemblingSeconds + share : 0;
    if (this.assemblingSeconds > limit) return this.alarms.onSlowStart(limit);
    const silent = !this.assembling && ++this.silentSeconds > SILENCE_SECONDS * this.slack;
    if (!silent && (this.interruptedSeconds === undefined || ++this.interruptedSeconds <= INTERRUPT_SECONDS * this.slack)) return;
    this.silentSeconds = 0;
    this.interruptedSeconds = undefined;
    this.alarms.onUnresponsive();
  }
}

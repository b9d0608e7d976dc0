import { addCounts, type Counts, noCounts } from '../protocol/traffic.js';
import type { Meter } from './meter.js';

/** The traffic with one remote party, over all the connections it took. */
export class Ledger {
  /** Connections lost to silence since one last stayed healthy. Each makes the next more patient. */
  timeouts = 0;
  private readonly open = new Set<Meter>();

  constructor(
    private closedSent: Counts = noCounts(),
    private closedReceived: Counts = noCounts(),
  ) {}

  get sent(): Counts {
    return addCounts(
      [this.closedSent],
      [...this.open].map((meter) => meter.sent),
    );
  }

  get received(): Counts {
    return addCounts(
      [this.closedReceived],
      [...this.open].map((meter) => meter.received),
    );
  }

  add(meter: Meter): void {
    if (meter.ledger === this) return;
    meter.ledger?.open.delete(meter);
    meter.ledger = this;
    this.open.add(meter);
  }

  settle(meter: Meter): void {
    if (!this.open.delete(meter)) return;
    this.closedSent = addCounts([this.closedSent, meter.sent]);
    this.closedReceived = addCounts([this.closedReceived, meter.received]);
  }
}

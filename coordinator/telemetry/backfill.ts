import { CHARTED_COORDINATES, HISTORY_ROWS, strideFor } from '../../src/solver/history.js';
import type { RunState } from '../../src/solver/state.js';
import type { Recaller } from './recaller.js';
import { NUMBERS_KEPT, type SampleStore } from './sample-store.js';
import { recalledSamples } from './sample.js';

/** Samples that are this close need nothing between them. */
const MAX_ROUNDS_UNSAMPLED = 4;
/** However large the swarm. */
const MIN_ROWS = 16;

/** Fills the stretches that nobody sampled from the agents' histories. Like the sampler, it acts only when someone asks. */
export class Backfill {
  /** No sample will be added before this round. */
  filledTo = 0;
  private underWay: Promise<void> | undefined;

  constructor(
    private readonly state: RunState,
    private readonly store: SampleStore,
    private readonly recaller: Recaller,
  ) {}

  fill(): Promise<void> {
    return (this.underWay ??= this.fillToLastSample().finally(() => (this.underWay = undefined)));
  }

  private async fillToLastSample(): Promise<void> {
    const { state, store, filledTo: from } = this;
    const until = store.samples.at(-1)?.round ?? 0;
    const numbersInRow = state.roster.members.length * (1 + Math.min(state.settings.dimension, CHARTED_COORDINATES));
    const stride = strideFor(until, Math.max(MIN_ROWS, Math.min(HISTORY_ROWS, NUMBERS_KEPT / numbersInRow)));
    if (store.widestGapFrom(from) > Math.max(stride, from === 0 ? 0 : MAX_ROUNDS_UNSAMPLED)) {
      const histories = await this.recaller.recall({ from, until, stride });
      if (!histories) return;
      store.add(recalledSamples(state, histories));
    }
    this.filledTo = until;
  }
}

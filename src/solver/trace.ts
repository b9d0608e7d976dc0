import type { Sample } from '../protocol/messages.js';
import type { TraceRow } from './result.js';
import type { Network } from '../protocol/coordinator/group.js';
import type { Member } from '../protocol/coordinator/roster.js';

/** Puts the agents' samples together into rounds. In lookahead they come late and in batches. */
export class TraceAssembler {
  private readonly partial = new Map<number, Map<number, Sample>>();
  private network: Network | undefined;
  private lastEmitted = -1;

  constructor(
    private readonly members: readonly Member[],
    private readonly emit: (row: TraceRow) => void,
  ) {}

  /** A round that a failure left incomplete is shown without the samples that were lost. */
  begin(network: Network): void {
    const passed = [...this.partial].filter(([k]) => k > this.lastEmitted && k < network.firstRound).sort(([a], [b]) => a - b);
    for (const [k, byAgent] of passed) this.complete(k, network.graphAt(k), byAgent);
    this.network = network;
    this.partial.clear();
  }

  add(agent: number, samples: readonly Sample[]): void {
    for (const sample of samples) {
      if (!this.network || sample.round <= this.lastEmitted) continue;
      const byAgent = this.partial.get(sample.round) ?? new Map<number, Sample>();
      this.partial.set(sample.round, byAgent.set(agent, sample));
      if (byAgent.size === this.network.members.length) this.complete(sample.round, this.network.graphAt(sample.round), byAgent);
    }
  }

  private complete(k: number, graph: number, byAgent: Map<number, Sample>): void {
    this.partial.delete(k);
    this.lastEmitted = k;
    const samples = this.members.map(({ index }) => byAgent.get(index));
    this.emit({
      k,
      graph: graph + 1,
      fired: this.members.filter(({ index }) => samples[index]?.fired).map(({ id }) => id),
      eta: samples.map((sample) => sample?.eta ?? null),
      allocation: samples.map((sample) => (sample ? [...sample.allocation] : null)),
    });
  }
}

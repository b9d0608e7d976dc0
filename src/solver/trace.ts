import { sum } from '../math/vector.js';
import type { Sample } from '../methods/payloads.js';
import type { Group } from '../protocol/coordinator/group.js';
import type { Member } from '../protocol/coordinator/roster.js';
import type { TraceRow } from './result.js';

/** Puts the agents' samples together into rounds. In lookahead they come late and in batches. */
export class TraceAssembler {
  private readonly partial = new Map<number, Map<number, Sample>>();
  private group: Group | undefined;
  private lastEmitted = -1;

  constructor(
    private readonly members: readonly Member[],
    private readonly emit: (row: TraceRow) => void,
  ) {}

  /** A round that a failure left incomplete is shown without the samples that were lost. */
  begin(group: Group): void {
    const passed = [...this.partial].filter(([k]) => k > this.lastEmitted && k < group.firstRound).sort(([a], [b]) => a - b);
    for (const [k, byAgent] of passed) this.complete(k, group.graphAt(k), byAgent);
    this.group = group;
    this.partial.clear();
  }

  add(agent: number, samples: readonly Sample[]): void {
    for (const sample of samples) {
      if (!this.group || sample.round <= this.lastEmitted) continue;
      const byAgent = this.partial.get(sample.round) ?? new Map<number, Sample>();
      this.partial.set(sample.round, byAgent.set(agent, sample));
      if (byAgent.size === this.group.members.length) this.complete(sample.round, this.group.graphAt(sample.round), byAgent);
    }
  }

  private complete(k: number, graph: number, byAgent: Map<number, Sample>): void {
    this.partial.delete(k);
    this.lastEmitted = k;
    const samples = this.members.map(({ index }) => byAgent.get(index));
    const costs = samples.flatMap((sample) => sample?.cost ?? []);
    this.emit({
      k,
      graph: graph + 1,
      fired: this.members.filter(({ index }) => samples[index]?.fired).map(({ id }) => id),
      eta: samples.map((sample) => sample?.eta ?? null),
      allocation: samples.map((sample) => (sample ? [...sample.allocation] : null)),
      price: samples.map((sample) => (sample ? [...sample.price] : null)),
      said: samples.map((sample) => (sample ? [...sample.said] : null)),
      ...(costs.length === samples.length && { cost: sum(costs) }),
    });
  }
}

import type { Group } from './group.js';

/** Mirrors what the senders do, from who fires alone: a price is owed on each of the sender's links, and goes over it once it is up. */
export class Deliveries {
  /** By link, the data frames carried; the attacker resets it. */
  readonly carried: Float64Array;
  /** Directed links whose receiver lacks the sender's latest price: 2 × link, plus 1 if from b to a. */
  private readonly owing: number[] = [];
  private readonly isOwing: Uint8Array;
  private readonly receivers: Int32Array;
  private readonly outgoing: number[][];

  constructor(private readonly group: Group) {
    const { links, linksOf } = group;
    this.carried = new Float64Array(links.length);
    this.isOwing = new Uint8Array(2 * links.length);
    this.receivers = Int32Array.from(links.flatMap(({ a, b }) => [b, a]));
    this.outgoing = linksOf.map((own, agent) =>
      own
        .filter((link) => links[link].live)
        .map((link) => 2 * link + (links[link].a === agent ? 0 : 1))
        .filter((directed) => links[directed >> 1].ways?.[directed & 1].some(Boolean) ?? true),
    );
  }

  get settled(): boolean {
    return this.owing.length === 0;
  }

  owe(sender: number): void {
    for (const directed of this.outgoing[sender]) {
      if (!this.isOwing[directed]) this.owing.push(directed);
      this.isOwing[directed] = 1;
    }
  }

  anyDueIn(round: number): boolean {
    const graph = this.group.graphAt(round);
    for (const directed of this.owing) if (this.group.carries(directed, round, graph)) return true;
    return false;
  }

  deliver(round: number, graph: number, onFrame?: (sender: number, receiver: number) => void): void {
    const { owing, receivers } = this;
    let kept = 0;
    for (const directed of owing) {
      if (!this.group.carries(directed, round, graph)) {
        owing[kept++] = directed;
        continue;
      }
      this.isOwing[directed] = 0;
      this.carried[directed >> 1]++;
      onFrame?.(receivers[directed ^ 1], receivers[directed]);
    }
    owing.length = kept;
  }
}

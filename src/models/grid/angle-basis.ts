/**
 * Bus angles as sums of offsets. The angle across a branch of tiny reactance is lost in the rounding of the two bus angles,
 * and its flow with it. Buses that such branches join are therefore measured from one of themselves.
 */
import { DisjointSets } from '../../math/graph.js';

/** Susceptances within this factor of each other can be added up in one equation. */
const BAND = 1e6;

export type Terms = [bus: number, sign: 1 | -1][];

export class AngleBasis {
  /** By bus, the earlier bus from which its offset is measured. The first bus of an island is its own anchor, and has the angle 0. */
  private readonly anchors: Int32Array;

  /** The strongest band of branches joins the buses into groups, the next band joins those groups, and so on. */
  constructor(busCount: number, branches: readonly { from: number; to: number; susceptance: number }[]) {
    const sorted = branches
      .filter(({ susceptance }) => susceptance !== 0)
      .sort((a, b) => Math.abs(b.susceptance) - Math.abs(a.susceptance));
    const groups = new DisjointSets(busCount);
    this.anchors = Int32Array.from({ length: busCount }, (_, bus) => bus);
    for (let next = 0; next < sorted.length;) {
      const weakest = Math.abs(sorted[next].susceptance) / BAND;
      for (; next < sorted.length && Math.abs(sorted[next].susceptance) >= weakest; next++)
        groups.union(sorted[next].from, sorted[next].to);
      this.anchors = this.anchors.map((anchor, bus) => (anchor === bus ? groups.find(bus) : anchor));
    }
  }

  isReference(bus: number): boolean {
    return this.anchors[bus] === bus;
  }

  /** θ_from − θ_to within one island, without the offsets that the two have in common. */
  across(from: number, to: number): Terms {
    const terms: Terms = [];
    while (from !== to) {
      terms.push(from > to ? [from, 1] : [to, -1]);
      if (from > to) from = this.anchors[from];
      else to = this.anchors[to];
    }
    return terms.sort((a, b) => b[1] - a[1]);
  }

  angles(offsets: Float64Array): Float64Array {
    const angles = offsets.slice();
    this.anchors.forEach((anchor, bus) => (angles[bus] += angles[anchor]));
    return angles;
  }

  /** By offset, the injections at all the buses that it moves. */
  gather(injections: Float64Array): Float64Array {
    const totals = injections.slice();
    for (let bus = totals.length - 1; bus >= 0; bus--) {
      if (this.isReference(bus)) totals[bus] = 0;
      else totals[this.anchors[bus]] += totals[bus];
    }
    return totals;
  }
}

import { DisjointSets } from '../../math/graph.js';
import { type Edge, Network } from '../../math/network.js';
import { SingularMatrix } from '../../math/sparse-lu.js';
import { InputError } from '../../output/errors.js';
import type { AreaBranch, AreaSpec, BusId, Tie, Transfer } from '../../problem/area.js';
import { MERGING } from '../../problem/grid.js';

/** `part` is a half for a tie, whose other bus is replaced by the cut. */
export interface Line extends Edge {
  branch: AreaBranch;
  part: number;
}

export function networkOf(...parts: ConstructorParameters<typeof Network>): Network {
  try {
    return new Network(...parts);
  } catch (error) {
    if (!(error instanceof SingularMatrix)) throw error;
    throw new InputError(
      'The reactances of some branches cancel, so that their flows are not determined. Correct them, or cut other areas.',
    );
  }
}

const known = new WeakMap<AreaSpec, Topology>();

/** An area's nodes, which are its buses and then its cuts, and the lines among them. */
export class Topology {
  readonly nodeOf: Map<BusId, number>;
  readonly nodes: number;
  /** Those that obey Ohm's law, and the closed switches that end a loop of such. Those carry whatever suits, within their limits. */
  readonly lines: Line[] = [];
  readonly loose: Line[] = [];
  /** Both in the order of the ties' numbers. */
  readonly cuts: Tie[];
  readonly crossing: Transfer[];
  /** With the cuts held. */
  readonly network: Network;

  private constructor({ buses, branches, transfers = [] }: AreaSpec) {
    this.nodeOf = new Map(buses.map(({ id }, node) => [id, node]));
    this.cuts = branches.flatMap(({ tie }) => tie ?? []).sort((a, b) => a.number - b.number);
    this.crossing = transfers.filter(({ tie }) => tie).sort((a, b) => a.tie!.number - b.tie!.number);
    this.nodes = buses.length + this.cuts.length;
    const merged = new DisjointSets(this.nodes);
    for (const branch of branches.filter(({ susceptance }) => susceptance !== 0)) {
      const [from, to] = [branch.from, branch.to].map((id) => this.nodeOf.get(id) ?? buses.length + this.cuts.indexOf(branch.tie!));
      const part = branch.tie ? 0.5 : 1;
      const reactance = Math.abs(branch.susceptance) >= MERGING ? 0 : part / branch.susceptance;
      (reactance !== 0 || merged.union(from, to) ? this.lines : this.loose).push({ from, to, reactance, branch, part });
    }
    this.network = networkOf(this.nodes, this.lines, buses.length);
  }

  static of(area: AreaSpec): Topology {
    if (!known.has(area)) known.set(area, new Topology(area));
    return known.get(area)!;
  }
}

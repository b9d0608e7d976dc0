import { DisjointSets } from './graph.js';
import { SparseLu } from './sparse-lu.js';

/** Its flow f obeys potential_from − potential_to − shift = reactance × f. Edges of no reactance must form no loop. */
export interface Edge {
  from: number;
  to: number;
  reactance: number;
}

/** Below this share of the median reactance, the drop across an edge has too few digits to give its flow. */
const STIFF = 1e-5;

/** The edges whose flows are unknowns of their own: those of no reactance, and the stiff ones that close no loop of such. */
function stiffEdges(nodes: number, edges: readonly Edge[], firstHeld: number): Set<Edge> {
  const bySize = edges.toSorted((a, b) => Math.abs(a.reactance) - Math.abs(b.reactance));
  const limit = STIFF * Math.abs(bySize[edges.length >> 1]?.reactance);
  const joined = new DisjointSets(nodes);
  for (let node = firstHeld + 1; node < nodes; node++) joined.union(firstHeld, node);
  return new Set(bySize.filter(({ from, to, reactance }) => Math.abs(reactance) <= limit && (joined.union(from, to) || reactance === 0)));
}

/** A linear network. The nodes from `firstHeld` on are held at given potentials, and so is the first node of each piece with none of those. */
export class Network {
  /** By node, the first node of its piece. */
  readonly pieceOf: number[];
  /** Those first nodes that are held. */
  readonly references: number[];
  /** By node, and by stiff edge: its unknown, or −1. */
  private readonly ofNode: Int32Array;
  private readonly ofEdge: Int32Array;
  private readonly lu: SparseLu;
  private readonly unknowns: number;

  constructor(
    nodes: number,
    private readonly edges: readonly Edge[],
    firstHeld = nodes,
  ) {
    const pieces = new DisjointSets(nodes);
    for (const { from, to } of edges) pieces.union(from, to);
    this.pieceOf = Array.from({ length: nodes }, (_, node) => pieces.find(node));
    const anchored = new Set(this.pieceOf.slice(firstHeld));
    const isReference = (node: number): boolean => this.pieceOf[node] === node && !anchored.has(node);
    this.references = [...this.pieceOf.keys()].filter(isReference);
    let count = 0;
    const ofNode = (this.ofNode = Int32Array.from(this.pieceOf, (_, node) => (node >= firstHeld || isReference(node) ? -1 : count++)));
    const stiff = stiffEdges(nodes, edges, firstHeld);
    this.ofEdge = Int32Array.from(edges, (edge) => (stiff.has(edge) ? count++ : -1));
    const [rows, sizes] = [Array.from({ length: count }, () => new Map<number, number>()), new Float64Array(count)];
    const add = (i: number, j: number, amount: number): void => {
      if (i < 0 || j < 0) return;
      rows[i].set(j, (rows[i].get(j) ?? 0) + amount);
      sizes[j] = Math.max(sizes[j], Math.abs(amount));
    };
    edges.forEach(({ from, to, reactance }, edge) => {
      const [ends, own] = [[ofNode[from], ofNode[to]], this.ofEdge[edge]];
      if (reactance !== 0) add(own, own, -reactance);
      ends.forEach((i, side) => {
        if (own < 0) return ends.forEach((j, other) => add(i, j, (side === other ? 1 : -1) / reactance));
        add(i, own, 1 - 2 * side);
        add(own, i, 1 - 2 * side);
      });
    });
    this.lu = new SparseLu(rows, sizes);
    this.unknowns = count;
  }

  /** Writes the potentials that are not held. The `surplus` of a node is its injection less what flows away, and 0 unless it is held. */
  solve(potentials: Float64Array, injections?: Float64Array, shifts?: Float64Array): { flows: Float64Array; surplus: Float64Array } {
    const { edges, ofNode, ofEdge } = this;
    const [flows, surplus, errors] = [edges.length, potentials.length, this.unknowns].map((length) => new Float64Array(length));
    const measure = (): void => {
      for (let node = 0; node < surplus.length; node++) surplus[node] = injections?.[node] ?? 0;
      for (let edge = 0; edge < edges.length; edge++) {
        const { from, to, reactance } = edges[edge];
        const drop = potentials[from] - potentials[to] - (shifts?.[edge] ?? 0);
        if (ofEdge[edge] >= 0) errors[ofEdge[edge]] = -drop;
        else flows[edge] = drop / reactance;
        surplus[from] -= flows[edge];
        surplus[to] += flows[edge];
      }
    };
    measure();
    for (let node = 0; node < ofNode.length; node++) if (ofNode[node] >= 0) errors[ofNode[node]] = surplus[node];
    const change = this.lu.solve(errors);
    for (let node = 0; node < ofNode.length; node++) if (ofNode[node] >= 0) potentials[node] += change[ofNode[node]];
    for (let edge = 0; edge < edges.length; edge++) if (ofEdge[edge] >= 0) flows[edge] = change[ofEdge[edge]];
    measure();
    return { flows, surplus };
  }
}

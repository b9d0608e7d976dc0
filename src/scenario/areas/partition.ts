/** Cuts a graph into parts with few edges between them, by spectral bisection. */
import { components } from '../../math/graph.js';
import { seededRandom } from '../../math/random.js';
import { SparseLdl } from '../../math/sparse-ldl.js';
import { sum } from '../../math/vector.js';

export type Edge = [number, number];

/** How far a part's size may be from its fair share, as a share of that. */
const LEEWAY = 0.25;
const INVERSE_ITERATIONS = 60;
/** Makes the Laplacian definite. */
const SHIFT = 1e-9;

/** The nodes of each of `parts` parts. It needs at least as many nodes, and no edge from a node to itself. */
export function partition(count: number, edges: Edge[], parts: number): number[][] {
  if (parts === 1) return [Array.from({ length: count }, (_, node) => node)];
  const order = spectralOrder(count, edges);
  const rank = new Int32Array(count);
  order.forEach((node, place) => (rank[node] = place));
  // cuts[k] is the number of edges between the first k nodes and the rest.
  const cuts = new Int32Array(count + 1);
  for (const [a, b] of edges) {
    cuts[Math.min(rank[a], rank[b]) + 1]++;
    cuts[Math.max(rank[a], rank[b]) + 1]--;
  }
  for (let k = 1; k <= count; k++) cuts[k] += cuts[k - 1];

  let best = { score: Infinity, size: 0, first: 0 };
  const reach = Math.max(1, (LEEWAY * count * Math.floor(parts / 2)) / parts);
  for (const first of [Math.floor(parts / 2), Math.ceil(parts / 2)]) {
    for (let size = first; size <= count - (parts - first); size++) {
      const off = Math.abs(size - (count * first) / parts);
      // Of equal cuts, the most even.
      if (off <= reach && cuts[size] + off / count < best.score) best = { score: cuts[size] + off / count, size, first };
    }
  }
  const side = (start: number, end: number, share: number): number[][] => {
    const inner = edges
      .map(([a, b]): Edge => [rank[a] - start, rank[b] - start])
      .filter((ends) => ends.every((at) => at >= 0 && at < end - start));
    return partition(end - start, inner, share).map((part) => part.map((node) => order[start + node]));
  };
  return [...side(0, best.size, best.first), ...side(best.size, count, parts - best.first)];
}

/** The nodes piece by piece, and within a connected piece in the order of its Fiedler vector. */
function spectralOrder(count: number, edges: Edge[]): number[] {
  const laplacian = new SparseLdl(count, count, edges, SHIFT);
  for (let node = 0; node < count; node++) laplacian.entries[laplacian.indexOf(node, node)] = SHIFT;
  for (const [a, b] of edges) {
    laplacian.entries[laplacian.indexOf(a, b)]--;
    for (const end of [a, b]) laplacian.entries[laplacian.indexOf(end, end)]++;
  }
  const pieces = components(count, edges);
  // The seed is fixed, so that a run's --seed does not change its problem.
  const vector = Float64Array.from({ length: count }, seededRandom(1));
  for (let pass = 0; pass < INVERSE_ITERATIONS; pass++) {
    for (const piece of pieces) {
      const mean = sum(piece.map((node) => vector[node])) / piece.length;
      const size = sum(piece.map((node) => Math.abs(vector[node] - mean))) || 1;
      for (const node of piece) vector[node] = (vector[node] - mean) / size;
    }
    laplacian.solve(vector);
  }
  return pieces.flatMap((piece) => piece.sort((a, b) => vector[a] - vector[b] || a - b));
}

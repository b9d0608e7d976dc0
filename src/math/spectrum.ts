type WeightedLink = readonly [number, number, number];

/** A dense eigendecomposition is cubic; past this size the degree bound has to do. */
const MAX_AGENTS_FOR_EIGENVALUES = 100;

export type EigenvalueSolver = (symmetric: number[][]) => number[];

export function weightedDegrees(count: number, graph: readonly WeightedLink[]): Float64Array {
  const degrees = new Float64Array(count);
  for (const [a, b, weight] of graph) {
    degrees[a] += weight;
    degrees[b] += weight;
  }
  return degrees;
}

function largestEigenvalue(count: number, graph: readonly WeightedLink[], solver: EigenvalueSolver): number {
  const degrees = weightedDegrees(count, graph);
  if (count > MAX_AGENTS_FOR_EIGENVALUES) {
    return graph.reduce((bound, [a, b]) => Math.max(bound, degrees[a] + degrees[b]), 0);
  }
  const laplacian = Array.from(degrees, (degree, i) => Array.from(degrees, (_, j) => (i === j ? degree : 0)));
  for (const [a, b, weight] of graph) laplacian[a][b] = laplacian[b][a] = -weight;
  return Math.max(...solver(laplacian));
}

/** λ_d: the largest Laplacian eigenvalue of any graph, or its bound max(d_i + d_j) over the links. */
export function spectralRadius(count: number, graphs: readonly (readonly WeightedLink[])[], solver: EigenvalueSolver): number {
  return graphs.reduce((most, graph) => Math.max(most, largestEigenvalue(count, graph, solver)), 0);
}

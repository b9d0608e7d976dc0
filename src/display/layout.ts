/**
 * Places the nodes of a large sparse graph so that distances follow hop counts. It starts from pivot MDS (Brandes and Pich)
 * and goes on by stress majorisation, in which a few pivots stand for all far nodes. The same graph always gets the same places.
 */
import { components } from '../math/graph.js';

export interface Places {
  x: Float64Array;
  y: Float64Array;
}

const MAX_PIVOTS = 100;
/** Of the nodes two hops away, a node is held apart from this many. */
const MAX_NEAR = 40;
const POWER_STEPS = 60;
const SWEEPS = 80;
/** In hops. It parts nodes that the pivots cannot tell apart. */
const NUDGE = 0.3;
const GOLDEN_ANGLE = 2.399963;

function hopsFrom(start: number, neighbours: number[][]): Int32Array {
  const hops = new Int32Array(neighbours.length).fill(-1);
  const queue = [start];
  hops[start] = 0;
  for (const node of queue) {
    for (const next of neighbours[node].filter((other) => hops[other] < 0)) {
      hops[next] = hops[node] + 1;
      queue.push(next);
    }
  }
  return hops;
}

const farthest = (hops: Int32Array): number => hops.reduce((best, count, node) => (count > hops[best] ? node : best), 0);

/** The smaller islands are tied to the rim of the largest, by links that are never drawn. */
function connectedNeighbours(count: number, links: readonly [number, number][]): number[][] {
  const sets = Array.from({ length: count }, () => new Set<number>());
  const link = (a: number, b: number): unknown => a !== b && sets[a].add(b) && sets[b].add(a);
  const lists = (): number[][] => sets.map((set) => [...set]);
  for (const [a, b] of links) link(a, b);
  const [largest, ...others] = components(count, links).sort((a, b) => b.length - a.length);
  const hops = hopsFrom(largest[0], lists());
  const rim = largest.toSorted((a, b) => hops[b] - hops[a]);
  others.forEach(([first], rank) => link(first, rim[rank % rim.length]));
  return lists();
}

/** Each pivot is the node farthest from those before it. */
function choosePivots(neighbours: number[][]): { node: number; hops: Int32Array }[] {
  const nearest = new Int32Array(neighbours.length).fill(neighbours.length);
  return Array.from({ length: Math.min(MAX_PIVOTS, neighbours.length) }, () => {
    const node = farthest(nearest);
    const hops = hopsFrom(node, neighbours);
    hops.forEach((count, other) => (nearest[other] = Math.min(nearest[other], count)));
    return { node, hops };
  });
}

function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The two leading directions of the doubly centred squares of the hop counts, the longer one first. */
function principalAxes(hops: Int32Array[]): Float64Array[] {
  const count = hops[0].length;
  const columns = hops.map((counts) => {
    const squares = Float64Array.from(counts).map((value) => value * value);
    const mean = squares.reduce((total, value) => total + value) / count;
    return squares.map((value) => value - mean);
  });
  const mixed = (weights: Float64Array): Float64Array =>
    columns[0].map((_, node) => columns.reduce((total, column, pivot) => total + weights[pivot] * column[node], 0));
  const means = mixed(new Float64Array(columns.length).fill(1 / columns.length));
  for (const column of columns) means.forEach((mean, node) => (column[node] -= mean));

  const gram = columns.map((a) => Float64Array.from(columns, (b) => dot(a, b)));
  const found: Float64Array[] = [];
  for (const axis of [1, 2]) {
    let direction = Float64Array.from(columns, (_, pivot) => Math.sin(axis * (pivot + 1) * GOLDEN_ANGLE));
    for (let step = 0; step < POWER_STEPS; step++) {
      const next = Float64Array.from(gram, (row) => dot(row, direction));
      const along = found[0] ? dot(next, found[0]) : 0;
      const across = next.map((value, pivot) => value - along * (found[0]?.[pivot] ?? 0));
      const length = Math.sqrt(dot(across, across)) || 1;
      direction = across.map((value) => value / length);
    }
    found.push(direction);
  }
  return found.map(mixed);
}

/** In hops. There must be at least one node. */
export function layOutGraph(count: number, links: readonly [number, number][]): Places {
  const neighbours = connectedNeighbours(count, links);
  const pivots = choosePivots(neighbours);
  const [x, y] = principalAxes(pivots.map(({ hops }) => hops));
  const radius = pivots[0].hops[farthest(pivots[0].hops)] / 2;
  const scale = radius / (x.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1);
  for (let node = 0; node < count; node++) {
    x[node] = scale * x[node] + NUDGE * Math.cos(node * GOLDEN_ANGLE);
    y[node] = scale * y[node] + NUDGE * Math.sin(node * GOLDEN_ANGLE);
  }

  const near = neighbours.map((own, node) => {
    const second = new Set(own.slice(0, MAX_NEAR).flatMap((other) => neighbours[other].slice(0, MAX_NEAR)));
    for (const other of [node, ...own]) second.delete(other);
    return [...second].slice(0, MAX_NEAR);
  });
  // A pivot stands for its share of the nodes, but not for more than could lie that near.
  const share = count / pivots.length;
  for (let sweep = 0; sweep < SWEEPS && count > 1; sweep++) {
    for (let node = 0; node < count; node++) {
      const wanted = { x: 0, y: 0, weight: 0 };
      const pull = (other: number, hops: number, votes: number): void => {
        const dx = x[node] - x[other];
        const dy = y[node] - y[other];
        const stretch = hops / (Math.sqrt(dx * dx + dy * dy) || 1);
        const weight = votes / (hops * hops);
        wanted.x += weight * (x[other] + stretch * dx);
        wanted.y += weight * (y[other] + stretch * dy);
        wanted.weight += weight;
      };
      for (const other of neighbours[node]) pull(other, 1, 1);
      for (const other of near[node]) pull(other, 2, 1);
      for (const { node: other, hops } of pivots) if (hops[node] > 2) pull(other, hops[node], Math.min(share, hops[node] - 2));
      x[node] = wanted.x / wanted.weight;
      y[node] = wanted.y / wanted.weight;
    }
  }
  return { x, y };
}

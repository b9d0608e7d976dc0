/** What an area tells the coordinator before the rounds: its magnitudes, and its equivalent at the border. */
import { clamp, largest, sum } from '../../math/vector.js';
import type { Scales } from '../../methods/payloads.js';
import { type AreaGenerator, type AreaSpec, boundIn, type Series, seriesIn } from '../../problem/area.js';
import type { ProblemSpec } from '../../problem/spec.js';
import { coarse, rough } from '../../protocol/wire/level.js';
import type { AreaOutline } from './payloads.js';
import { networkOf, Topology } from './topology.js';

/** Of the sizes that are neither 0 nor infinite, and 0 if there are none. */
export function medianSize(values: readonly number[]): number {
  const sizes = Float64Array.from(values, Math.abs).filter((size) => size > 0 && size < Infinity);
  return sizes.sort()[(sizes.length - 1) >> 1] ?? 0;
}

/** The slopes of a cost through points. */
export const slopesOf = (points: readonly [number, number][]): number[] =>
  points.slice(1).map(([p, cost], k) => (cost - points[k][1]) / (p - points[k][0]));

/** A typical marginal cost, a typical power at one bus, and the load, or what must run if that is more. */
export function sizesOf({ area, demand }: ProblemSpec): { price: number; power: number; volume: number } {
  const { buses, generators, transfers = [] } = area!;
  const inAll = <T>(things: readonly T[], size: (thing: T, t: number) => number): number[] =>
    demand.flatMap((_, t) => things.map((thing) => size(thing, t)));
  const loads = inAll(buses, ({ load }, t) => Math.abs(seriesIn(load, t))).filter(Boolean);
  const power = sum(loads) / loads.length || medianSize(inAll(generators, ({ max }, t) => boundIn(max, t, 0)));
  const marginalOf = ({ linear, quadratic, points = [], sign }: Partial<AreaGenerator>, t: number): number =>
    (seriesIn(linear, t) + 2 * seriesIn(quadratic, t) * power + medianSize(slopesOf(points))) / (sign || 1);
  const forced = inAll(generators, ({ min, max, sign = 1 }, t) =>
    Math.abs(sign * clamp(0, boundIn(min, t, -Infinity), boundIn(max, t, Infinity))),
  );
  const volume = Math.max(sum(loads) / demand.length, sum(forced) / demand.length, largest(demand.map(Math.abs)));
  // Each cost counts once, or a price for shedding load at every bus would be the typical one.
  return { price: medianSize([...new Set(inAll([...generators, ...transfers], marginalOf))]), power, volume };
}

export function scalesOf(spec: ProblemSpec): Scales {
  const { price, power, volume } = sizesOf(spec);
  // What crosses a border is more than one bus draws, and less than all do.
  const quantity = Math.sqrt(power * volume);
  const [level, bound] = [coarse.toLevel(price), rough.toLevel(volume)];
  return {
    shape: 'linked',
    price: level,
    quantity: coarse.toLevel(quantity),
    ownStep: (price && (2 * quantity) / price) || undefined,
    bound,
    extent: bound,
  };
}

/** By cut, how far the angle of each cut moves for a unit of flow into it that all the nodes of its piece take up alike. */
function reactancesOf({ nodes, lines, cuts }: Topology): Float64Array[] {
  if (cuts.length === 0) return [];
  // Negative reactances could make the metric indefinite.
  const network = networkOf(
    nodes,
    lines.map((line) => ({ ...line, reactance: Math.abs(line.reactance) })),
  );
  return cuts.map((_, cut) => {
    const [angles, node] = [new Float64Array(nodes), nodes - cuts.length + cut];
    const inPiece = Float64Array.from(network.pieceOf, (piece) => Number(piece === network.pieceOf[node]));
    const size = sum(inPiece);
    network.solve(
      angles,
      inPiece.map((inside, other) => Number(other === node) - inside / size),
    );
    const mean = sum(angles) / size;
    return angles.map((angle, other) => angle - mean * inPiece[other]).slice(-cuts.length);
  });
}

function usesOf({ generators, stores = [] }: AreaSpec): AreaOutline['uses'] {
  const all = [...generators, ...stores].flatMap(({ uses = {} }) => Object.entries<Series>(uses));
  return [...new Set(all.map(([name]) => name))].map((name) => ({
    name,
    size: coarse.toLevel(medianSize(all.flatMap(([used, series]) => (used === name ? series : [])))),
  }));
}

export function outlineOf(spec: ProblemSpec): AreaOutline {
  const topology = Topology.of(spec.area!);
  const { nodes, cuts, crossing, network, nodeOf } = topology;
  const reactances = reactancesOf(topology);
  const { price, power, volume } = sizesOf(spec);
  return {
    cuts: cuts.map((tie, cut) => {
      const angles = new Float64Array(nodes);
      angles[nodeOf.size + cut] = 1;
      return {
        ...tie,
        susceptances: network.solve(angles).surplus.slice(nodeOf.size, nodeOf.size + cut),
        reactances: reactances[cut].filter((_, other) => other <= cut && cuts[other].area === tie.area),
      };
    }),
    transfers: crossing.map(({ tie, from }) => ({ ...tie!, sends: nodeOf.has(from) })),
    uses: usesOf(spec.area!),
    ...{ price: coarse.toLevel(price), power: coarse.toLevel(power), volume: coarse.toLevel(volume) },
  };
}

/** The units and the metric that the coordinator forms from the areas' outlines. */
import { sum } from '../../math/vector.js';
import { Whitening } from '../../math/whitening.js';
import { InputError } from '../../output/errors.js';
import type { SharedSpec } from '../../problem/spec.js';
import type { Group } from '../../protocol/coordinator/group.js';
import { coarse } from '../../protocol/wire/level.js';
import { medianSize } from './outline.js';
import type { AreaOutline, AreaPlan } from './payloads.js';

export type Units = Omit<AreaPlan, 'borders'>;

/** No cut counts as stiffer than this share of a typical reactance. */
const LEAST_REACTANCE = 1e-3;

export function unitsOf(outlines: readonly AreaOutline[], { constraints = [], dimension }: SharedSpec): Units {
  const typical = (sizes: number[]): number => medianSize(sizes) || 1;
  const sizes = (key: 'price' | 'power' | 'volume', among = outlines): number[] => among.map((outline) => coarse.fromLevel(outline[key]));
  // An area with no load has only its capacities to go by, and those may stand for no limit.
  const power =
    medianSize(
      sizes(
        'power',
        outlines.filter(({ volume }) => volume !== undefined),
      ),
    ) || typical(sizes('power'));
  const uses = outlines.flatMap((outline) => outline.uses);
  return {
    price: typical(sizes('price')),
    power,
    reactance: typical(outlines.flatMap(({ cuts }) => cuts.map(({ reactances }) => reactances.at(-1)!))),
    volume: sum(sizes('volume')) || power,
    // A constraint adds up all periods, and in this unit its price is about the norm of theirs.
    uses: Float64Array.from(
      constraints,
      ({ name }) => Math.sqrt(dimension) * typical(uses.map((use) => (use.name === name ? coarse.fromLevel(use.size) : 0))),
    ),
  };
}

/** `ids` are by index. Both ends of a link get the same factor, from the mean of what the two areas see. */
export function bordersOf(
  id: string,
  ids: readonly string[],
  outlines: Map<string, AreaOutline>,
  group: Group,
  units: Units,
): AreaPlan['borders'] {
  const index = ids.indexOf(id);
  const peers = group.linksOf[index].map((link) => ids[group.links[link].a + group.links[link].b - index]);
  const facing = (own: string, other: string): AreaOutline['cuts'] | undefined =>
    outlines.get(own)?.cuts.filter(({ area }) => area === other);
  const tiesOf = (own: string, other: string): string =>
    String([...facing(own, other)!, ...outlines.get(own)!.transfers.filter(({ area }) => area === other)].map(({ number }) => number));
  const { cuts, transfers } = outlines.get(id)!;
  return [...new Set([...cuts, ...transfers].map(({ area }) => area))].map((area) => {
    const pair = `Areas ${JSON.stringify(id)} and ${JSON.stringify(area)}`;
    if (!peers.includes(area)) throw new InputError(`${pair} have a tie and no link. Leave the topology to allot.`);
    if (outlines.has(area) && tiesOf(id, area) !== tiesOf(area, id))
      throw new InputError(`${pair} list different ties. Give them slices of one grid.`);
    const [own, other = own] = [facing(id, area)!, facing(area, id)];
    const mean = (r: number, c: number): number => (own[r].reactances[c] + other[r].reactances[c]) / 2 / units.reactance;
    const { factor } = Whitening.of(own.length, (r, c) => mean(r, c) + (r === c ? LEAST_REACTANCE : 0));
    return { area, link: peers.indexOf(area), first: index < ids.indexOf(area), factor };
  });
}

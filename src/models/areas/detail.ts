/** The result of a grid by areas: each area's part, and the whole. */
import { sum } from '../../math/vector.js';
import type { BusId } from '../../problem/area.js';
import { finite } from '../../protocol/wire/level.js';
import type { AreasResult, ByPeriod } from '../results.js';
import type { Auditor } from './auditor.js';
import type { Detail } from './payloads.js';

type Bus = Detail['buses'][number]['id'];

const packBus = (id: BusId): Bus => (typeof id === 'number' ? { number: id } : { name: id });
const unpackBus = ({ number, name = '' }: Bus): BusId => number ?? name;

/** A page must fit into a frame. A thing takes about so many bytes for its names, and for each period. */
const BYTES = { page: 4e6, names: 200, period: 16 };

export function detailOf(auditor: Auditor, page: number): Detail {
  const { coupling, solved } = auditor;
  const { area, periods, topology, flows, outputs, transfers, stores } = coupling.formulation;
  const series = (value: (t: number) => number): Float64Array => Float64Array.from(periods, (t) => finite(value(t)) + 0);
  const valuesOf = (variables: number[]): Float64Array => series((t) => coupling.valueOf(variables[t]));
  const ends = ({ from, to }: { from: BusId; to: BusId }): { from: Bus; to: Bus } => ({ from: packBus(from), to: packBus(to) });
  const positions = new Map([...topology.lines, ...topology.loose].map(({ branch }, k) => [branch, k]));
  const all = {
    buses: area.buses.map(({ index, id }, node) => ({ index, id: packBus(id), price: series((t) => solved.prices[t]?.potentials[node]) })),
    lines: area.branches.map((branch) => {
      const k = positions.get(branch);
      const flow = series((t) => (k === undefined ? 0 : (solved.flows[t]?.flows[k] ?? coupling.valueOf(flows[k][t]))));
      return { ...branch, ...ends(branch), flow, price: series((t) => (k === undefined ? 0 : Math.abs(auditor.linePrice(flows[k][t])))) };
    }),
    generators: area.generators.map((own, k) => ({ ...own, bus: packBus(own.bus), output: valuesOf(outputs[k]) })),
    transfers: [...transfers].flatMap(([own, p]) => (topology.nodeOf.has(own.from) ? { ...own, ...ends(own), flow: valuesOf(p) } : [])),
    stores: (area.stores ?? []).map((own, k) => ({
      ...own,
      bus: packBus(own.bus),
      output: series((t) => coupling.sumOf(stores[k].net[t])),
      energy: valuesOf(stores[k].energy),
    })),
  };
  const things = sum(Object.values(all).map(({ length }) => length));
  const pages = Math.ceil((things * (BYTES.names + BYTES.period * periods.length)) / BYTES.page);
  for (const list of Object.values<unknown[]>(all)) {
    const size = Math.ceil(list.length / pages);
    list.splice((page + 1) * size);
    list.splice(0, page * size);
  }
  return { pages, ...all };
}

/** Each of the `details` comes with the id of its area. The `price` is the mean over all buses. */
export function joinDetails(details: [string, Detail][], periods: number): { network: AreasResult<ByPeriod>; price: number[] } {
  const byPeriod = (values: Float64Array): ByPeriod => (periods === 1 ? values[0] : [...values]);
  const all = <T extends { index: number }>(part: (detail: Detail, area: string) => T[]): T[] =>
    details.flatMap(([area, detail]) => part(detail, area)).sort((a, b) => a.index - b.index);
  const plantOf = ({ id, bus, carrier, sign, output }: Detail['generators'][number]): AreasResult<ByPeriod>['generators'][number] => ({
    id,
    bus: unpackBus(bus),
    ...(carrier !== undefined && { carrier }),
    ...(sign !== undefined && { sign }),
    output: byPeriod(output),
  });
  const buses = all((detail, area) => detail.buses.map((bus) => ({ ...bus, area })));
  const lines = new Map<number, AreasResult<ByPeriod>['lines'][number]>();
  all((detail) => detail.lines).forEach(({ index, id, from, to, flow, limit = null, price }, k, listed) => {
    // Each end of a tie has a part of its price.
    const whole = price.map((own, t) => own + (lines.has(index) ? listed[k - 1].price[t] : 0));
    lines.set(index, {
      ...(id !== undefined && { id }),
      from: unpackBus(from),
      to: unpackBus(to),
      flow: byPeriod(flow),
      limit,
      price: byPeriod(whole),
    });
  });
  const transfers = all((detail) => detail.transfers).map(({ id, from, to, flow }) => ({
    id,
    from: unpackBus(from),
    to: unpackBus(to),
    flow: byPeriod(flow),
  }));
  const stores = all((detail) => detail.stores).map((own) => ({ ...plantOf(own), energy: byPeriod(own.energy) }));
  return {
    price: Array.from({ length: periods }, (_, t) => sum(buses.map(({ price }) => price[t])) / buses.length),
    network: {
      buses: buses.map(({ id, area, price }) => ({ id: unpackBus(id), area, price: byPeriod(price) })),
      lines: [...lines.values()],
      generators: all((detail) => detail.generators).map(plantOf),
      ...(transfers.length > 0 && { transfers }),
      ...(stores.length > 0 && { stores }),
    },
  };
}

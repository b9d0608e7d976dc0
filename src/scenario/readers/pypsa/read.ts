/** A PyPSA folder as a grid by areas, with fixed capacities, over all its snapshots. */
import { plural } from '../../../output/format.js';
import type { AreaSpec, AreaStore } from '../../../problem/area.js';
import { assignAreas } from '../../areas/assign.js';
import { splitGrid } from '../../areas/split.js';
import type { ConstraintInput } from '../../constraint-schema.js';
import type { ScenarioInput } from '../../input.js';
import { failAtLine } from '../../place.js';
import { listed, quote } from '../../wording.js';
import type { ReadOptions } from '../options.js';
import { ABOVE_ZERO, branchesOf, type BusOf } from './branches.js';
import { type Component, seriesOf } from './component.js';
import { type Folder, readFolder } from './folder.js';
import { dispatchOf, generatorOf, storageUnitOf, storeOf } from './units.js';

const active = (components: Component[]): Component[] => components.filter((component) => component.flag('active', true));

export function readNetwork(dir: string, options: ReadOptions): ScenarioInput {
  const notes: string[] = [];
  const folder = readFolder(dir, options, notes);
  const { name, times, weights, components } = folder;
  if (components.buses.length === 0) failAtLine(dir, undefined, 'buses.csv lists no bus; add one');
  const buses = new Map(components.buses.map((bus) => [bus.name, bus]));
  const busOf: BusOf = (component, attribute) =>
    buses.get(component.text(attribute)) ??
    component.refuse(attribute, `is ${quote(component.text(attribute))}, which buses.csv does not have; add the bus or correct the name`);

  const loads = new Map(components.buses.map((bus) => [bus, times.map(() => 0)]));
  for (const load of active(components.loads)) {
    const [total, sign] = [loads.get(busOf(load, 'bus'))!, load.number('sign')];
    load.numbers('p_set').forEach((amount, t) => (total[t] -= sign * amount));
  }
  const caps = capsOf(folder);
  const used = new Set<string>();
  /** By cap, a unit's coefficient in it, from what its carrier emits. */
  const usesOf = <T>(carrier: string, coefficient: (emitted: number) => T): Record<string, T> | undefined => {
    const own = caps.filter(({ emitted }) => emitted.get(carrier));
    for (const { name } of own) used.add(name);
    return own.length > 0 ? Object.fromEntries(own.map(({ name, emitted }) => [name, coefficient(emitted.get(carrier)!)])) : undefined;
  };
  const placed = (unit: Component, index: number, carrier = unit.text('carrier')): Pick<AreaStore, 'index' | 'id' | 'bus' | 'carrier'> => ({
    index,
    id: unit.name,
    bus: busOf(unit, 'bus').name,
    carrier: carrier || undefined,
  });
  const storageUnits = active(components.storage_units);
  const grid: AreaSpec = {
    buses: components.buses.map((bus, index) => ({ index, id: bus.name, load: seriesOf(loads.get(bus)!) })),
    branches: branchesOf(folder, busOf),
    generators: active(components.generators).map((unit, index) => ({
      ...placed(unit, index),
      ...generatorOf(unit, weights),
      uses: usesOf(unit.text('carrier'), (emitted) =>
        seriesOf(unit.numbers('efficiency', ABOVE_ZERO).map((efficiency, t) => (weights.generators[t] * emitted) / efficiency)),
      ),
    })),
    transfers: active(components.links).map((link, index) => ({
      ...{ index, id: link.name, from: busOf(link, 'bus0').name, to: busOf(link, 'bus1').name },
      ...dispatchOf(link, weights),
      efficiency: seriesOf(link.numbers('efficiency')),
    })),
    stores: [...storageUnits, ...active(components.stores)].map((unit, index) => {
      const isStore = index >= storageUnits.length;
      const terms = (isStore ? storeOf : storageUnitOf)(unit, weights);
      const carrier = unit.text('carrier') || (isStore ? busOf(unit, 'bus').text('carrier') || 'AC' : '');
      return {
        ...placed(unit, index, carrier),
        ...terms,
        uses: terms.initial === undefined ? undefined : usesOf(carrier, (emitted) => emitted),
      };
    }),
  };

  const idle = caps.filter(({ name }) => !used.has(name)).map(({ name }) => quote(name));
  if (idle.length > 0) notes.push(`No unit emits what ${listed(idle)} limits, so that is left out, as in PyPSA.`);
  const newer = [
    grid.branches.some(({ shift }) => shift) && "a transformer's phase_shift",
    active(components.generators).some((unit) => !unit.seriesFile('p_set') && !Number.isNaN(unit.limit('p_set'))) &&
      "a generator's static p_set",
    active(components.loads).some((load) => load.number('sign') !== -1) && "a load's sign",
  ].filter(Boolean);
  if (newer.length > 0) notes.push(`PyPSA 1.1.2 ignores ${newer.join(' and ')}; here it is applied, as in PyPSA 1.3.0.`);
  notes.unshift(
    `This is PyPSA's linear optimal power flow with fixed capacities, over ${plural(times.length, 'snapshot')}: line losses are not modelled.`,
  );
  const isWeighted = weights.objective.some((weight) => weight !== 1);
  if (isWeighted)
    notes.push("A price is for one MW over a whole snapshot; divide it by the snapshot's objective weighting for PyPSA's marginal_price.");

  const own = (): string[] =>
    components.buses.map((bus) => bus.text('country') || bus.refuse('country', 'is empty, and --areas case goes by it; use --areas N'));
  const agents = splitGrid(grid, assignAreas(grid, options, dir, notes, own), times.length);
  const constraints = caps.filter(({ name }) => used.has(name)).map(({ name, bounds }) => [name, bounds] as const);
  return {
    version: 1,
    name,
    notes,
    dimension: times.length,
    times,
    units: { allocation: 'MW', price: isWeighted ? 'per MW and snapshot' : 'per MWh', energy: 'MWh' },
    agents,
    ...(used.size > 0 && { constraints: Object.fromEntries(constraints) }),
  };
}

/** The global constraints that bound anything, each with what a unit of each carrier emits. */
function capsOf({ components, carrierAttributes }: Folder): { name: string; bounds: ConstraintInput; emitted: Map<string, number> }[] {
  return active(components.global_constraints).flatMap((cap) => {
    const [type, sense] = [cap.text('type') || 'primary_energy', cap.text('sense') || '=='];
    const attribute = cap.text('carrier_attribute') || 'co2_emissions';
    if (type !== 'primary_energy') cap.refuse('type', `is ${quote(type)}, and only primary_energy is modelled; remove the constraint`);
    if (cap.text('investment_period') !== '')
      cap.refuse('investment_period', 'is set, and investment periods are not modelled; leave it empty');
    if (!['<=', '>=', '==', '='].includes(sense)) cap.refuse('sense', `is ${quote(sense)}; give <=, >= or ==`);
    if (!carrierAttributes.includes(attribute)) cap.refuse('carrier_attribute', `is ${quote(attribute)}; add that column to carriers.csv`);
    if (cap.limit('constant') === { '<=': Infinity, '>=': -Infinity }[sense]) return [];
    const constant = cap.number('constant');
    const bounds = { ...(sense !== '<=' && { min: constant }), ...(sense !== '>=' && { max: constant }) };
    return [{ name: cap.name, bounds, emitted: new Map(components.carriers.map((carrier) => [carrier.name, carrier.number(attribute)])) }];
  });
}

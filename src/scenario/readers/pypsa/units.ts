/** PyPSA's generators, links, storage units and stores as an area holds them. */
import type { AreaGenerator, AreaStore, Dispatchable, Series } from '../../../problem/area.js';
import { ABOVE_ZERO } from './branches.js';
import { boundOf, type Component, seriesOf } from './component.js';
import type { Folder } from './folder.js';

type Weights = Folder['weights'];
type Terms<Unit> = Omit<Unit, 'index' | 'id' | 'bus'>;

const unlessZero = (values: number[]): Series | undefined => (values.some(Boolean) ? seriesOf(values) : undefined);
const finiteOr = (value: number): number | undefined => (Number.isFinite(value) ? value : undefined);
const weighted = (unit: Component, attribute: string, { objective }: Weights, least?: number): Series | undefined =>
  unlessZero(unit.numbers(attribute, least).map((cost, t) => cost * objective[t]));
const costsOf = (unit: Component, weights: Weights): Pick<Dispatchable, 'linear' | 'quadratic'> => ({
  linear: weighted(unit, 'marginal_cost', weights),
  quadratic: weighted(unit, 'marginal_cost_quadratic', weights, 0),
});
const signOf = (unit: Component): number | undefined => (unit.number('sign') === 1 ? undefined : unit.number('sign'));

/** What a generator and a link have in common. */
export function dispatchOf(unit: Component, weights: Weights): Terms<Dispatchable> {
  const size = unit.limit('p_nom');
  // As in PyPSA, a limit for starting or stopping makes an empty ramp limit 1.
  const rateOf = (attribute: string, edge: string): number[] =>
    unit.scaled(attribute, size).map((rate) => (Number.isNaN(rate) && !Number.isNaN(unit.limit(edge)) ? size : rate));
  const [up, down] = [rateOf('ramp_limit_up', 'ramp_limit_start_up'), rateOf('ramp_limit_down', 'ramp_limit_shut_down')].map(boundOf);
  const isRamped = (up ?? down) !== undefined;
  if (isRamped && unit.number('up_time_before') <= 0)
    unit.refuse('up_time_before', 'has it start from off, which is unit commitment and not modelled; set it to 1, and give p_init');
  return {
    ...unit.range(unit.scaled('p_min_pu', size), unit.scaled('p_max_pu', size), 'p_min_pu', 'p_set'),
    ...costsOf(unit, weights),
    ramp: isRamped ? { up, down, from: finiteOr(unit.number('p_init')) } : undefined,
  };
}

export function generatorOf(unit: Component, weights: Weights): Terms<AreaGenerator> {
  const [least, most] = [unit.limit('e_sum_min'), unit.limit('e_sum_max')];
  const { min, max } = unit.range(least, most, 'e_sum_min') as { min?: number; max?: number };
  const energy = (min ?? max) === undefined ? undefined : { hours: seriesOf(weights.generators), min, max };
  return { sign: signOf(unit), ...dispatchOf(unit, weights), energy };
}

function holdingOf(unit: Component, weights: Weights, initial: string, cyclic: string): Omit<Terms<AreaStore>, 'energy' | 'discharge'> {
  const losses = unit.numbers('standing_loss');
  if (losses.some((loss) => loss > 1)) unit.refuse('standing_loss', 'is above 1; give the share that is lost in an hour');
  return {
    sign: signOf(unit),
    hours: seriesOf(weights.stores),
    retention: losses.some(Boolean) ? seriesOf(losses.map((loss, t) => (1 - loss) ** weights.stores[t])) : undefined,
    initial: unit.flag(cyclic) ? undefined : unit.number(initial),
  };
}

export function storageUnitOf(unit: Component, weights: Weights): Terms<AreaStore> {
  const size = unit.limit('p_nom');
  const net = unit.range(-Infinity, Infinity, 'p_set', 'p_set');
  return {
    ...holdingOf(unit, weights, 'state_of_charge_initial', 'cyclic_state_of_charge'),
    energy: {
      ...unit.range(0, unit.scaled('max_hours', size), 'max_hours', 'state_of_charge_set'),
      linear: weighted(unit, 'marginal_cost_storage', weights),
    },
    discharge: {
      ...unit.range(0, unit.scaled('p_max_pu', size), 'p_max_pu', 'p_dispatch_set'),
      ...costsOf(unit, weights),
      efficiency: seriesOf(unit.numbers('efficiency_dispatch', ABOVE_ZERO)),
    },
    charge: {
      ...unit.range(0, unit.scaled('p_min_pu', -size), 'p_min_pu', 'p_store_set'),
      efficiency: seriesOf(unit.numbers('efficiency_store', 0)),
    },
    net: net.min === undefined ? undefined : net,
    inflow: unlessZero(unit.numbers('inflow', 0)),
    spillCost: weighted(unit, 'spill_cost', weights),
  };
}

export function storeOf(unit: Component, weights: Weights): Terms<AreaStore> {
  const size = unit.limit('e_nom');
  return {
    ...holdingOf(unit, weights, 'e_initial', 'e_cyclic'),
    energy: {
      ...unit.range(unit.scaled('e_min_pu', size), unit.scaled('e_max_pu', size), 'e_min_pu', 'e_set'),
      linear: weighted(unit, 'marginal_cost_storage', weights),
    },
    discharge: { ...unit.range(-Infinity, Infinity, 'p_set', 'p_set'), ...costsOf(unit, weights) },
  };
}

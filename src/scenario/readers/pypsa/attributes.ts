/** What is known of each of PyPSA's components. Anything else in a folder could change the optimum, and is refused. */

export interface Attributes {
  /** What messages call one. */
  noun: string;
  /** Those that are read, with their defaults. NaN is "not set". */
  fixed: Record<string, number>;
  /** The same for those that a file of their own may give by snapshot. */
  varying: Record<string, number>;
  /** A pattern of the rest: texts and switches, results, and what has no bearing while capacities are fixed and all units are on. */
  other: string;
}

const COMMON =
  'bus[01]?|type|carrier|active|control|sub_network|build_year|lifetime|(capital|overnight|fom)_cost|discount_rate|' +
  '[pse]_nom_(extendable|min|max|mod|set|opt)|[pq]\\d*|q_set|mu(_\\w+)?';
const COMMITMENT = 'committable|status|(start_up|shut_down)(_cost)?|stand_by_cost|min_(up|down)_time|down_time_before';
const BRANCH = 'g|b|[xrgb]_pu(_eff)?|v_nom|v_ang_(min|max)|terrain_factor|loss';
/** The columns with which PyPSA's example of the German grid describes its lines. */
const SCIGRID = 'wkt_srid_4326|osm_name|operator|voltage|from_relation|[rx]_ohmkm|c_nfkm|ref|cables|wires|frequency|length_m|i_th_max_a';

const costs = { marginal_cost: 0, marginal_cost_quadratic: 0, p_set: NaN };
const ramped = { p_nom: 0, p_init: NaN, up_time_before: 1, ramp_limit_start_up: NaN, ramp_limit_shut_down: NaN };
const dispatched = { ...costs, p_min_pu: 0, p_max_pu: 1, efficiency: 1, ramp_limit_up: NaN, ramp_limit_down: NaN };
const stored = { ...costs, marginal_cost_storage: 0, standing_loss: 0 };
const impedance = { x: 0, r: 0, s_nom: 0, num_parallel: 1 };

const kind = (noun: string, fixed: Attributes['fixed'], varying: Attributes['varying'], ...other: string[]): Attributes => ({
  noun,
  fixed,
  varying,
  other: [COMMON, ...other].join('|'),
});

export const KINDS = {
  buses: kind('bus', { v_nom: 1 }, {}, 'x|y|unit|location|country|generator|v_mag_pu(_\\w+)?|v_ang|marginal_price'),
  carriers: kind('carrier', { co2_emissions: 0 }, {}, '.*'),
  loads: kind('load', { sign: -1 }, { p_set: 0 }),
  generators: kind('generator', { ...ramped, sign: 1, e_sum_min: -Infinity, e_sum_max: Infinity }, dispatched, COMMITMENT, 'weight'),
  links: kind('link', { ...ramped, delay: 0 }, dispatched, COMMITMENT, 'length|terrain_factor|(bus|efficiency|delay)\\d+|cyclic_delay\\d*'),
  lines: kind('line', { ...impedance, length: 0 }, { s_max_pu: 1 }, BRANCH, SCIGRID),
  transformers: kind(
    'transformer',
    { ...impedance, tap_ratio: 1, tap_position: 0 },
    { s_max_pu: 1, phase_shift: 0 },
    BRANCH,
    'model|tap_side',
  ),
  storage_units: kind(
    'storage unit',
    { p_nom: 0, sign: 1, max_hours: 1, state_of_charge_initial: 0 },
    {
      ...stored,
      ...{ p_min_pu: -1, p_max_pu: 1, efficiency_store: 1, efficiency_dispatch: 1, inflow: 0, spill_cost: 0 },
      ...{ state_of_charge_set: NaN, p_dispatch_set: NaN, p_store_set: NaN },
    },
    'cyclic_state_of_charge(_per_period)?|state_of_charge(_initial_per_period)?|p_dispatch|p_store|spill',
  ),
  stores: kind(
    'store',
    { e_nom: 0, sign: 1, e_initial: 0 },
    { ...stored, e_min_pu: 0, e_max_pu: 1, e_set: NaN },
    'e|e_cyclic|e_(cyclic|initial)_per_period',
  ),
  global_constraints: kind('global constraint', { constant: 0 }, {}, 'carrier_attribute|sense|investment_period'),
  line_types: kind('line type', { r_per_length: 0, x_per_length: 0 }, {}, '.*'),
  transformer_types: kind('transformer type', { s_nom: 0, vsc: 0, vscr: 0, phase_shift: 0, tap_neutral: 0, tap_step: 0 }, {}, '.*'),
};

export type Kind = keyof typeof KINDS;

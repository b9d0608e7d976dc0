/** PyPSA's lines and transformers as DC power flow sees them. */
import type { AreaBranch } from '../../../problem/area.js';
import { MERGING } from '../../../problem/grid.js';
import { quote } from '../../wording.js';
import { type Component, seriesOf } from './component.js';
import type { Folder } from './folder.js';

export type BusOf = (component: Component, attribute: string) => Component;

export const ABOVE_ZERO = Number.MIN_VALUE;

/** `x` and `r` are per unit of 1 MVA. */
interface Electrical {
  x: number;
  r: number;
  rating: number;
  degrees: number[];
}

function ofLine(line: Component, type: Component | undefined, bus: Component): Electrical {
  const ohms = (key: string): number =>
    type ? (type.number(`${key}_per_length`) * line.number('length', 0)) / line.number('num_parallel', ABOVE_ZERO) : line.number(key);
  const base = bus.number('v_nom', ABOVE_ZERO) ** 2;
  return { x: ohms('x') / base, r: ohms('r') / base, rating: line.limit('s_nom'), degrees: [0] };
}

function ofTransformer(own: Component, type: Component | undefined): Electrical {
  const rating = (type ?? own).number('s_nom', ABOVE_ZERO);
  if (!type) {
    const scale = own.number('tap_ratio', ABOVE_ZERO) / rating;
    return { x: own.number('x') * scale, r: own.number('r') * scale, rating, degrees: own.numbers('phase_shift') };
  }
  const tap = 1 + ((own.number('tap_position') - type.number('tap_neutral')) * type.number('tap_step')) / 100;
  const scale = tap / (100 * rating * own.number('num_parallel', ABOVE_ZERO));
  const [z, r] = [type.number('vsc'), type.number('vscr')];
  if (z < r) type.refuse('vsc', 'is below its vscr; correct one of them');
  return { x: Math.sqrt(z * z - r * r) * scale, r: r * scale, rating, degrees: [type.number('phase_shift')] };
}

/** The lines, then the transformers. One that is not active keeps its place, and carries nothing. */
export function branchesOf({ components }: Folder, busOf: BusOf): AreaBranch[] {
  const branches = (['line', 'transformer'] as const).flatMap((kind) => {
    const types = new Map(components[`${kind}_types`].map((type) => [type.name, type]));
    return components[`${kind}s`].map((branch): Omit<AreaBranch, 'index'> => {
      const [from, to] = [busOf(branch, 'bus0'), busOf(branch, 'bus1')];
      const ends = { id: branch.name, from: from.name, to: to.name };
      if (!branch.flag('active', true)) return { ...ends, susceptance: 0 };
      const named = branch.text('type');
      if (named !== '' && !types.has(named))
        branch.refuse('type', `is ${quote(named)}, which is no standard type; list it in ${kind}_types.csv, or leave it empty and give x`);
      const { x, r, rating, degrees } = kind === 'line' ? ofLine(branch, types.get(named), from) : ofTransformer(branch, types.get(named));
      const isDc = from.text('carrier') === 'DC';
      if (isDc !== (to.text('carrier') === 'DC')) branch.refuse('bus1', 'joins a DC bus to one that is not; make it a link');
      const impedance = isDc ? r : x;
      const most = branch.scaled('s_max_pu', rating);
      const range = branch.range(
        most.map((limit) => -limit),
        most,
        's_max_pu',
      );
      const limit = Math.max(...most);
      return {
        ...ends,
        susceptance: impedance === 0 ? MERGING : 1 / impedance,
        ...(degrees.some(Boolean) && { shift: seriesOf(degrees.map((angle) => (angle * Math.PI) / 180)) }),
        ...(limit < Infinity && { limit }),
        ...range,
      };
    });
  });
  return branches.map((branch, index) => ({ index, ...branch }));
}

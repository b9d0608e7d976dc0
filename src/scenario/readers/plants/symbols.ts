/** Which of the lettered columns belong to the cost. Tables put those of emissions and of valve points beside them. */
import { typicalNonzero } from '../table-numbers.js';
import { termDegree } from '../unit.js';
import { TERMS } from './fields.js';
import type { Formulas } from './formula.js';
import { labels, type Column, type PlantTable } from './plant-table.js';
import { cureEach } from './questions.js';

const FIRST_THREE = /^([abc]|alpha|beta|gamma|\D+\d)$/;
const VALVE_PAIRS = [
  ['e', 'f'],
  ['d', 'e'],
  ['g', 'h'],
  ['delta', 'epsilon'],
];

/** Latin letters and MATPOWER's c2, c1 and c0; Greek letters; or another letter with subscripts. */
const familyOf = ({ symbol = '' }: Column): string =>
  /^([a-h]|c\d)$/.test(symbol) ? 'latin' : /\d$/.test(symbol) ? `${symbol.slice(0, -1)}#` : 'greek';

const letteredIn = ({ columns }: PlantTable): Column[] => columns.filter(({ symbol, chosen }) => symbol !== undefined && !chosen);

/** Sets the others aside. `hasLinear` says that a column gives the linear term by name. */
export function costSymbols(plants: PlantTable, { terms }: Formulas, hasLinear: boolean): Column[] {
  const isStated = (column: Column): boolean => terms.has(column.symbol!) || termDegree(column.unit) !== undefined;
  for (const column of letteredIn(plants)) if (plants.isEmpty(column)) plants.setAside(column, 'label');
  for (const column of letteredIn(plants)) {
    const field = TERMS[termDegree(column.unit) ?? -1];
    if (field && plants.isChosen(field)) plants.setAside(column, 'cost');
  }
  // Fuel by weight is a cost too, so weights are emissions only beside other coefficients.
  const weights = letteredIn(plants).filter(({ unit }) => unit.of === 'mass');
  if (hasLinear || letteredIn(plants).some((column) => !weights.includes(column) && FIRST_THREE.test(column.symbol!)))
    for (const column of weights) plants.setAside(column, 'emissions');

  const claim = (column: Column): number => {
    if (column.chosen) return column.field === 'unused' ? -1 : 4;
    if (terms.has(column.symbol!)) return 3;
    if (column.unit.of === 'money' || column.unit.of === 'fuel' || /cost|fuel/.test(column.name)) return 2;
    if (!FIRST_THREE.test(column.symbol!)) return -1;
    return familyOf(column) === 'latin' ? 1 : hasLinear ? -1 : 0;
  };
  const ranked = plants.columns.filter((column) => column.symbol !== undefined && claim(column) >= 0).sort((a, b) => claim(b) - claim(a));
  const family = ranked.length > 0 ? familyOf(ranked[0]) : undefined;
  const membersOf = (name: string | undefined): Column[] => letteredIn(plants).filter((column) => familyOf(column) === name);
  const rival = ranked.find(
    (column) => familyOf(column) !== family && claim(column) === claim(ranked[0]) && !isStated(column) && !column.chosen,
  );
  if (rival) {
    const [first, second] = [membersOf(family), membersOf(familyOf(rival))];
    plants.refuse(`either ${labels(first)} or ${labels(second)} could be the cost`, cureEach('unused', second), cureEach('unused', first));
  }

  setValvePointsAside(plants, terms);
  const settled = terms.size > 0 || (['quadratic', 'linear', 'constant'] as const).every((field) => plants.isChosen(field));
  const belongs = (column: Column): boolean => {
    if (terms.has(column.symbol!)) return true;
    if (familyOf(column) !== family) return isStated(column) && claim(column) === claim(ranked[0] ?? column);
    if (settled) return terms.size > 0 && FIRST_THREE.test(column.symbol!);
    return FIRST_THREE.test(column.symbol!) || /^(d|delta)$/.test(column.symbol!) || (termDegree(column.unit) ?? 0) > 1;
  };
  for (const column of letteredIn(plants)) if (!belongs(column)) plants.setAside(column, 'coefficients');
  return letteredIn(plants);
}

/** |e sin(f (Pmin − P))|: an amplitude in money and, in the next letter, a frequency of a few radians at most. */
function setValvePointsAside(plants: PlantTable, terms: Formulas['terms']): void {
  const columns = letteredIn(plants).filter((column) => !terms.has(column.symbol!) && (termDegree(column.unit) ?? 0) < 2);
  for (const pair of VALVE_PAIRS) {
    const [amplitude, frequency] = pair.map((symbol) => columns.find((column) => column.symbol === symbol));
    const hasRadians = plants.columns.some(({ unit, index }) => unit.name === 'rad' && index === (amplitude?.index ?? NaN) + 1);
    if (amplitude && hasRadians) plants.setAside(amplitude, 'valve');
    if (!amplitude || !frequency || hasRadians) continue;
    const [height, rate] = [amplitude, frequency].map((column) => typicalNonzero(plants.sample(column)));
    if (height > rate && rate < 10 && (pair[0] === 'e' || (height >= 1 && rate > 1e-3)))
      for (const column of [amplitude, frequency]) plants.setAside(column, 'valve');
  }
}

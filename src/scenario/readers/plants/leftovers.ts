/** The columns that were not read: refuses those that could be a missing limit or term, and says what the others are. */
import { nearest, quote } from '../../wording.js';
import { typical } from '../table-numbers.js';
import { hasUnit, termDegree } from '../unit.js';
import { refuseBearing } from './bearing.js';
import { TERMS, type Field } from './fields.js';
import { labels, type Column, type PlantTable } from './plant-table.js';
import { cure, type Cure } from './questions.js';
import type { Range } from './range.js';
import { TOPICS, type Topic } from './topics.js';

/** Headings that a slip may be for, and parts of names that point to the field. */
const HINTS: [Field, slips: string[], parts: RegExp][] = [
  ['min', ['min', 'pmin', 'minimum'], /(^| )p?g?min|min( |$)|\blow|floor/],
  ['max', ['max', 'pmax', 'maximum', 'capacity'], /(^| )p?g?max|max( |$)|capa|cap\b|\bhigh|upper|\blimit/],
  ['quadratic', ['quadratic'], /quad|squar|coef|\bslope|^(\d+ )?[aq]$/],
  ['linear', ['linear', 'marginalcost'], /linear|margin|coef/],
  ['constant', ['constant', 'fixedcost'], /const(?!r)|no ?load/],
  ['demand', ['demand', 'load'], /demand|^load/],
];
const BUYER = /^(buy|buyer|bid|demand|load|consumer|consumption)$/i;

export const unusedColumns = (plants: PlantTable): Column[] => plants.columns.filter((column) => !column.used && !plants.isEmpty(column));

/** Columns of these kinds may also be a limit or a term under a name that is not known. */
const AMBIGUOUS: Partial<Record<Topic, Field[]>> = {
  coefficients: ['min', 'max', 'quadratic', 'linear', 'constant'],
  cost: ['quadratic', 'linear', 'constant'],
  mustRun: ['min'],
  setPoint: ['max'],
  investment: ['max', 'constant'],
  availability: ['max'],
};

/** `demand` is the total, if it is known; `rampsBind` says that ramps would be applied. */
export function refuseDoubtful(plants: PlantTable, ranges: Range[], demand: number | undefined, rampsBind: boolean): void {
  const headings = plants.table.header.cells;
  if (headings.every((heading) => heading === '')) return;
  const isRead = (field: Field): boolean =>
    plants.columns.some((column) => column.used && [field, `${field}-share`].includes(column.field ?? ''));
  const hasOtherCost = (['fuel-price', 'variable'] as const).some(isRead) && !isRead('linear') && !isRead('quadratic');
  const missing = HINTS.filter(
    ([field]) =>
      !plants.isChosen(field) && !isRead(field) && !(field === 'demand' && plants.hasDemand) && !(field === 'linear' && hasOtherCost),
  );

  // Those with a unit come first, and then the largest, so that of two unknown limits the upper is offered as the max.
  const sizes = new Map(unusedColumns(plants).map((column) => [column, typical(plants.sample(column)) || 0]));
  const rank = ({ unit }: Column): number => (unit.of === 'share' ? 1 : hasUnit(unit) || unit.unknown ? 2 : 0);
  const left = [...sizes.keys()].filter(({ chosen }) => !chosen).sort((a, b) => rank(b) - rank(a) || sizes.get(b)! - sizes.get(a)!);
  for (const column of left) {
    if (headings[column.index] === '') {
      // An unnamed first column is a row number, as data frames write it.
      if (column.index > 0) plants.refuse(`column ${column.index + 1} has values but no heading; name it or remove it`);
      continue;
    }
    const values = plants.sample(column).filter((value) => !Number.isNaN(value));
    const { name, label } = column;
    const unused = (when: string): Cure => cure('unused', column, when);
    if (values.length === 0) refuseBuyers(plants, column, ranges);
    if (name === 'sign' && values.some((value) => value !== 1))
      plants.refuse(
        `${label} turns or scales the output of some rows, which is not applied; give those rows their own limits and costs`,
        unused('they have them'),
      );
    if (column.field === 'count' && values.some((value) => value !== 1))
      plants.refuse(
        `${label} counts units`,
        cure('count', column, 'each row describes one of that many'),
        unused('it describes them all together'),
      );
    if (column.field) continue;

    const open = missing.filter(([field]) => !column.topic || AMBIGUOUS[column.topic]?.includes(field));
    const isSlip = (slips: string[]): boolean => name.length > 2 && nearest(name.replaceAll(' ', ''), slips) !== undefined;
    const hasDigits = plants.rows.some(({ cells }) => /^\P{L}*\d/u.test(cells[column.index]));
    const suited = open.filter(([field]) => suitsUnit(field, column));
    const byName = suited.find(([, slips, parts]) => hasDigits && (parts.test(name) || (!column.topic && isSlip(slips))));
    const [meant] = byName ?? suited.find(([field]) => values.length > 0 && suitsNumbers(field, column, plants, ranges, demand)) ?? [];
    const field =
      column.unit.of === 'share' && isRead('max') && meant === 'min' ? (/max|avail/.test(name) ? 'max-share' : 'min-share') : meant;
    if (field) plants.refuse(`the column ${label} is unknown; did you mean "${field}"?`, cure(field, column, 'so'), unused('not'));
  }
  for (const column of left) if (headings[column.index] !== '' && !column.field) refuseBearing(plants, column, ranges, rampsBind);
}

function suitsUnit(field: Field, { unit }: Column): boolean {
  if (!hasUnit(unit)) return true;
  if (unit.perTime === 'year') return false;
  if (field === 'min' || field === 'max' || field === 'demand')
    return unit.degree === 0 && (unit.of === 'power' || (unit.of === 'share' && (field === 'min' || unit.name === 'pu')));
  return (unit.of === undefined || unit.of === 'money' || unit.of === 'fuel') && (TERMS[termDegree(unit) ?? -1] ?? field) === field;
}

/** Whether a column's numbers, and where it stands, are what the missing field's would be. */
function suitsNumbers(field: Field, column: Column, plants: PlantTable, ranges: Range[], demand: number | undefined): boolean {
  const sample = plants.sample(column);
  const values = sample.filter((value) => !Number.isNaN(value));
  const read = (wanted: Field): Column | undefined => plants.all(wanted).find(({ used }) => used);
  const isBeside = (...fields: Field[]): boolean => fields.some((other) => Math.abs((read(other)?.index ?? NaN) - column.index) === 1);
  const isCounter = values.length > 1 && [0, 1].some((first) => values.every((value, row) => value === first + row));
  if (values.some((value) => value < 0) || values.every((value) => value === 0 || value === 1) || isCounter) return false;
  const degree = termDegree(column.unit);
  if (degree !== undefined) return TERMS[degree] === field;
  const isLetter = column.words.join('').length < 3;
  const linear = read('linear');
  const prices = linear ? plants.sample(linear) : [];
  if (field === 'min') {
    const isBelowMax = !!read('max') && sample.every((value, row) => column.unit.of === 'share' || !(value >= ranges[row].max));
    return isBelowMax && (hasUnit(column.unit) || (isBeside('max') && values.some((value) => value > 1)));
  }
  // A fleet may be too small for its demand, but not by far.
  if (field === 'max') return hasUnit(column.unit) || !read('quadratic') || 4 * values.reduce((sum, value) => sum + value) >= (demand ?? 0);
  if (field === 'quadratic') {
    const share = typical(sample.map((value, row) => (value * ranges[row].max) / prices[row] || NaN));
    return values.every((value) => value < 1) && share > 2e-3 && share < 5 && (typical(values) < 0.1 || isBeside('linear'));
  }
  if (field === 'linear') return isLetter || isBeside('quadratic', 'constant');
  if (field !== 'constant' || column.topic === 'investment' || !read('quadratic')) return false;
  return (isBeside('linear', 'quadratic') || isLetter) && typical(values) > typical(prices);
}

/** A market's table lists bids to buy among the offers, with quantities that are positive too. */
function refuseBuyers(plants: PlantTable, column: Column, ranges: Range[]): void {
  const isBuyer = plants.rows.map(({ cells }) => BUYER.test(cells[column.index]));
  const row = plants.rows.find((_, index) => isBuyer[index] && ranges[index].min >= 0 && ranges[index].max > 0);
  if (row && isBuyer.includes(false))
    plants.refuseRow(
      row,
      `is marked ${quote(row.cells[column.index])} in ${column.label}, but would be read as a producer; give a buyer a min below 0 and a max of 0`,
      cure('unused', column, 'it does produce'),
    );
}

/** A sentence for each kind of column that bears on the answer. Zeros and noes bear on nothing. */
export function callOuts(plants: PlantTable, horizon: boolean): string[] {
  const matters = (column: Column): boolean => {
    const cells = new Set(plants.cells(column));
    return column.topic === 'grid' ? cells.size > 1 : [...cells].some((cell) => !/^(|0[.,]?0*|false|no|nan)$/i.test(cell));
  };
  const columns = unusedColumns(plants).filter(matters);
  return (Object.keys(TOPICS) as Topic[]).flatMap((topic) => {
    const own = columns.filter((column) => column.topic === topic);
    // Advice is for those who have not decided.
    const isDecided =
      own.every(({ chosen }) => chosen) ||
      (topic === 'availability' && plants.isChosen('max-share')) ||
      (topic === 'cost' && plants.isChosen('variable'));
    const text = topic === 'ramps' && horizon ? undefined : isDecided ? TOPICS[topic]?.replace(/; --.*/, '') : TOPICS[topic];
    return text && own.length > 0 ? [`${labels(own)} ${own.length > 1 ? 'were' : 'was'} not used: ${text}.`] : [];
  });
}

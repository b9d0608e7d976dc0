/**
 * Decides which power of the output each cost column multiplies. Names, units and formulas state it;
 * letters only suggest it; and the sizes of the numbers must bear it out.
 */
import { quote } from '../../wording.js';
import { typical, typicalNonzero } from '../table-numbers.js';
import { termDegree } from '../unit.js';
import { TERMS } from './fields.js';
import { readFormulas, type Formulas } from './formula.js';
import { labels, type Column, type PlantTable } from './plant-table.js';
import { cure, cureEach, together, type Cure } from './questions.js';
import { costSymbols } from './symbols.js';

/** By degree. */
type Terms = (Column | undefined)[];

/** In powers of ten of oddness: what is ordinary, and how much better another reading must be to cast doubt on letters, or on a statement. */
const ORDINARY = 0.5;
const DOUBTS_LETTERS = 0.7;
const DOUBTS_STATEMENT = 2.5;
/** People do not write a column of zeros for the square or the linear term. */
const MISSING_TERM = 1;
/** Whichever end the square is at, the middle letter is nearly always the linear term. */
const MIDDLE_LETTER = 0.3;
/** At full output, a real plant's square is at most a few times its linear term, and a constant that is given is not next to nothing. */
const LARGEST_SQUARE = 3;
const SMALLEST_CONSTANT = 3e-3;
/** Enough to tell, and it bounds the work. */
const WEIGHED_ROWS = 500;

function cureOf(terms: Terms, when?: string): Cure {
  const cures = TERMS.flatMap((field, degree) => (terms[degree] && !terms[degree].rescaled ? cure(field, terms[degree]) : []));
  return together(cures.reverse(), when);
}
const present = (terms: Terms): Column[] => terms.filter((column) => column !== undefined);
const ordersAbove = (value: number, bound: number): number => (value > bound ? Math.log10(value / bound) : 0);

/** `outputs` is each row's full output, or a stand-in. */
export function findTerms(plants: PlantTable, outputs: number[]): Terms {
  const symbols = plants.columns.flatMap(({ symbol }) => symbol ?? []);
  const formulas = readFormulas(plants.table.captions, [...new Set(symbols)]);
  const named = TERMS.map((field) => (plants.all(field).some(({ loose }) => !loose) ? plants.find(field) : undefined));
  const lettered = costSymbols(plants, formulas, named[1] !== undefined || plants.all('linear').length > 0);
  // A name as vague as "cost" counts only where no letters give the curve.
  for (const [degree, field] of TERMS.entries()) {
    if (named[degree]) continue;
    if (lettered.length > 1 || lettered[0]?.symbol === 'b') for (const column of plants.all(field)) plants.setAside(column, 'cost');
    else named[degree] = plants.find(field);
  }
  const terms = new Weighing(plants, formulas, outputs).decide(named, lettered);
  terms.forEach((column, degree) => {
    if (!column) return;
    const term = formulas.terms.get(column.symbol ?? '');
    column.field = TERMS[degree];
    if (term?.degree === degree && term.factor !== 1 && !column.rescaled) column.multiplier = (column.multiplier ?? 1) * term.factor;
  });
  return terms;
}

class Weighing {
  private readonly samples = new Map<Column, number[]>();

  constructor(
    private readonly plants: PlantTable,
    private readonly formulas: Formulas,
    private readonly outputs: number[],
  ) {}

  decide(named: Terms, lettered: Column[]): Terms {
    const all = [...present(named), ...lettered];
    const unchosen = all.filter(({ chosen }) => !chosen);
    const chosen = named.map((column) => (column?.chosen ? column : undefined));
    const doubt = (detail: string): never => this.plants.refuse(detail, ...this.guesses(chosen, unchosen));
    if (this.formulas.unread !== undefined && lettered.length > 0)
      doubt(`the formula in ${quote(this.formulas.unread)} is not a plain sum of the table's columns times powers of the output`);

    const slopes = this.plants.table.captions.find((caption) => /(incremental|marginal)[ -](fuel )?cost/i.test(caption));
    if (slopes !== undefined && all.length === 2 && lettered.length === 2 && this.formulas.terms.size === 0) {
      const [, intercept, slope] = this.ranked([], lettered)[0];
      if (intercept && slope)
        this.plants.refuse(
          `by ${quote(slopes)}, ${labels(lettered)} may give the marginal cost, whose slope is twice the square's coefficient`,
          together([cure('quadratic', slope, undefined, 0.5), cure('linear', intercept)], 'so'),
          cureOf([undefined, intercept, slope], 'not'),
        );
    }

    // Money per hour over all the coefficients is the unit of the cost as a whole.
    const unitsTell = lettered.length < 2 || lettered.some(({ unit }) => termDegree(unit) !== 0);
    const stated = [...named];
    const open: Column[] = [];
    for (const column of unchosen) {
      const byUnit = unitsTell || !column.symbol ? termDegree(column.unit) : undefined;
      const byName = column.symbol ? this.formulas.terms.get(column.symbol)?.degree : named.indexOf(column);
      if (byUnit !== undefined && byName !== undefined && byUnit !== byName)
        doubt(`${column.label} is the ${TERMS[byName]} term by ${column.symbol ? 'the formula' : 'its name'}, but not by its unit`);
      const degree = byName ?? byUnit;
      if (degree === undefined) open.push(column);
      else if (degree >= TERMS.length)
        this.plants.refuse(`${column.label} is of degree ${degree}; write such a cost as a polynomial in a scenario`);
      else if (stated[degree] && stated[degree] !== column)
        this.plants.refuse(
          `the columns ${stated[degree].label} and ${column.label} both give the ${TERMS[degree]} term`,
          ...(new Set(lettered.map(({ symbol }) => symbol)).size > 1
            ? this.guesses(chosen, unchosen)
            : [stated[degree], column].map((rival) => cure(TERMS[degree], rival))),
        );
      else stated[degree] = column;
    }

    const free = [0, 1, 2].filter((degree) => !stated[degree] && !this.plants.isChosen(TERMS[degree]));
    const subscripted = open.length === 4 && open.every((column) => usualDegree(column, all) !== undefined && /\d/.test(column.symbol!));
    if (!subscripted && (open.length > free.length || open.some(({ symbol }) => /^(d|delta)$/.test(symbol!))))
      doubt(
        all.length > 3
          ? `there are ${all.length} coefficients, ${labels(all)}, in an order that is not stated`
          : `it is not stated what ${labels(open)} multiply`,
      );
    const terms = open.length === 0 ? stated : (this.byLetters(stated, open, all) ?? this.bySizes(stated, open, free));
    if (!terms) return doubt(`the order of the terms ${labels(open)} is not stated, and their sizes do not show it`);

    const [best] = unchosen.length > 1 && !terms[3] ? this.ranked(chosen, unchosen) : [];
    if (best && this.unlikelihood(best) <= ORDINARY && this.oddness(terms) >= DOUBTS_STATEMENT) this.refuseSwap(terms, best);
    return terms;
  }

  /** As a x² + b x + c, or by subscripts, unless a stated term shows that the table follows another custom. */
  private byLetters(stated: Terms, open: Column[], all: Column[]): Terms | undefined {
    if (stated.some((column, degree) => column?.symbol && (usualDegree(column, all) ?? degree) !== degree)) return undefined;
    const terms = [...stated];
    for (const column of open) {
      const degree = usualDegree(column, all);
      if (degree === undefined || terms[degree] || this.plants.isChosen(TERMS[degree])) return undefined;
      terms[degree] = column;
    }
    if (terms[3]) return terms;
    const odd = this.oddness(terms);
    const [other] = this.ranked(stated, open).filter((reading) => open.some((column) => reading.indexOf(column) !== terms.indexOf(column)));
    if (other) {
      const margin = odd - this.unlikelihood(other);
      if (margin >= DOUBTS_STATEMENT || (margin >= DOUBTS_LETTERS && this.oddness(other) <= ORDINARY)) this.refuseSwap(terms, other);
    }
    // Subscripts also number the steps of an offer.
    if (odd > ORDINARY && open.some(({ symbol }) => !/^([abc]|c\d)$/.test(symbol!))) return undefined;
    this.refusePerUnit(terms, open);
    return terms;
  }

  /** Per unit the output is near 1, so the square and the constant are alike in size, and nothing checks the letters. */
  private refusePerUnit(terms: Terms, open: Column[]): void {
    const [c, b, a] = terms;
    if (!a || !b || !c || !open.includes(a) || !open.includes(c) || a.symbol !== 'a') return;
    const swapped = [a, b, c];
    if (typical(this.outputs) > 2 || !(typical(this.sample(b)) >= 50) || this.unlikelihood(swapped) > ORDINARY) return;
    this.plants.refuse(
      `either of ${a.label} and ${c.label} could be the square's coefficient, since limits this small leave them alike in size`,
      cureOf(terms),
      cureOf(swapped),
    );
  }

  /** Only where all three terms are there, and one order alone makes sense. */
  private bySizes(stated: Terms, open: Column[], free: number[]): Terms | undefined {
    if (open.length !== free.length || [0, 1, 2].some((degree) => !stated[degree] && !free.includes(degree))) return undefined;
    const [best, next] = this.ranked(stated, open);
    if (!next) return best;
    const clear = this.unlikelihood(best) <= ORDINARY / 2 && this.unlikelihood(next) >= this.unlikelihood(best) + DOUBTS_LETTERS;
    if (clear) this.plants.notes.push(`The order of the terms ${labels(open)} is not stated, and was taken from their sizes.`);
    return clear ? best : undefined;
  }

  private refuseSwap(terms: Terms, other: Terms): never {
    const moved = this.plants.columns.filter((column) => terms.includes(column) && other.indexOf(column) !== terms.indexOf(column));
    const size = (column: Column): number => Number((typical(this.sample(column)) || 0).toPrecision(2));
    const sizes = moved.map((column) => `${column.label} (about ${size(column)}) would be the ${TERMS[terms.indexOf(column)]} term`);
    const what = moved.length > 1 ? `${moved.map(({ label }) => label).join(' and ')} look swapped` : `${moved[0].label} looks misplaced`;
    return this.plants.refuse(`${what}: ${sizes.join(', and ')}`, cureOf(other, 'so'), cureOf(terms, 'not'));
  }

  /** The likeliest readings, as flags. */
  private guesses(chosen: Terms, columns: Column[]): Cure[] {
    const room = 3 - present(chosen.slice(0, 3)).length;
    const kept = columns.toSorted((a, b) => (a.symbol ?? '~').localeCompare(b.symbol ?? '~'));
    const rest = kept.splice(room);
    const when = rest.length > 0 ? `${labels(rest)} is no part of the cost` : undefined;
    const likeliest = this.ranked(chosen, kept).slice(0, rest.length > 0 ? 1 : 2);
    const cures = likeliest.map((terms) => together([cureOf(terms), cureEach('unused', rest)], when));
    if (columns.length !== 4 || room !== 3 || !columns.every(({ symbol }) => symbol)) return cures;
    const [first, last] = [kept[0], rest[0]].map((column) => Math.abs(typical(this.sample(column))));
    const falling = [...kept, ...rest];
    return [cureOf(first < last ? falling.reverse() : falling, 'the cost is a cubic'), ...cures];
  }

  private ranked(fixed: Terms, open: Column[]): Terms[] {
    const scored = arrangements(fixed, open).map((terms) => ({ terms, score: this.unlikelihood(terms) }));
    return scored.sort((a, b) => a.score - b.score).map(({ terms }) => terms);
  }

  /** For a reading that nothing speaks for but its sizes. */
  private unlikelihood(terms: Terms): number {
    const size = (values: number[]): number => typicalNonzero(values.map(Math.abs)) || 0;
    const [c, b, a] = [0, 1, 2].map((degree) => (terms[degree] ? size(this.sample(terms[degree])) : 0));
    // With no square, a constant that is worth writing is well above the cost of one unit of output.
    const missing = (b === 0 ? 2 : 0) + (a === 0 ? (c > 3 * b || c === 0 ? 1 : 3) : this.shareWithoutSquare(terms));
    const displaced = present(terms).length > 2 && [terms[0], terms[2]].some((column) => /^(b|beta)$/.test(column?.symbol ?? ''));
    return this.oddness(terms) + MISSING_TERM * missing + (displaced ? MIDDLE_LETTER : 0);
  }

  /** Of all rows, those with a constant and no square. */
  private shareWithoutSquare([constant, , quadratic]: Terms): number {
    if (!constant || !quadratic) return 0;
    const squares = this.sample(quadratic);
    return this.sample(constant).filter((value, row) => value && !squares[row]).length / squares.length;
  }

  /** By how many powers of ten, on average, the terms are outside what is usual. */
  private oddness(terms: Terms): number {
    const [constant, linear, quadratic] = terms.map((column) => column && this.sample(column));
    const byRow = this.outputs.slice(0, WEIGHED_ROWS).flatMap((output, row) => {
      const [c, b, a] = [constant, linear, quadratic].map(
        (sample, degree) => (Number.isFinite(sample?.[row]) ? Math.abs(sample![row]) : 0) * output ** degree,
      );
      // One term alone is of no size in particular.
      if ([a, b, c].filter((term) => term > 0).length < 2) return [];
      return [(b > 0 ? ordersAbove(a, LARGEST_SQUARE * b) : 0) + (c > 0 ? ordersAbove(SMALLEST_CONSTANT * (b || a), c) : 0)];
    });
    return byRow.reduce((sum, value) => sum + value, 0) / Math.max(1, byRow.length);
  }

  private sample(column: Column): number[] {
    if (!this.samples.has(column)) this.samples.set(column, this.plants.sample(column));
    return this.samples.get(column)!;
  }
}

/** Subscripts are powers where they count from 0, and so are those of c1 and c2. Greek letters follow no one custom. */
function usualDegree({ symbol = '' }: Column, all: Column[]): number | undefined {
  const [, letter, subscript] = /^(\D+)(\d)$/.exec(symbol) ?? [];
  if (!letter) return { a: 2, b: 1, c: 0 }[symbol];
  const has = (digit: number): boolean => all.some((column) => column.symbol === `${letter}${digit}`);
  return Number(subscript) < TERMS.length && (has(0) || (letter === 'c' && !has(3))) ? Number(subscript) : undefined;
}

/** Every way to put the `open` columns in those of the degrees 0 to 2 that `fixed` leaves free. */
function arrangements(fixed: Terms, open: Column[]): Terms[] {
  if (open.length === 0) return [fixed];
  return [2, 1, 0]
    .filter((degree) => fixed[degree] === undefined)
    .flatMap((degree) => arrangements(Object.assign([...fixed], { [degree]: open[0] }), open.slice(1)));
}

/** One refusal lists every doubt about a table. Each is found by answering the one before it and reading again. */
import { InputError } from '../../../output/errors.js';
import { nameOf, shellWord } from '../column-names.js';
import { scaled } from '../table-numbers.js';
import { termDegree, type Unit } from '../unit.js';
import { choicesText, locate, type Choice } from './choices.js';
import { AMOUNTS, RAMPS, REPEATABLE, TERMS, type Field } from './fields.js';

type Column = { index: number; unit: Unit };
type Target = Column | 'none' | 'COLUMN';

/** One way to settle a doubt: the choices to add to `--columns`, and when they are the right ones. */
export interface Cure {
  choices: [field: Field, column: Target, factor?: number | 'FACTOR'][];
  when?: string;
}

/** A cure as text. */
interface Answer {
  added: Choice[];
  /** With the choices that were made before. */
  whole: Choice[];
  when?: string;
}

const MOST_QUESTIONS = 10;
/** Stands for a FACTOR that the user has yet to give. */
const SOME_FACTOR = '*1.00000';

export function cure(field: Field, column: Target, when?: string, factor?: number | 'FACTOR'): Cure {
  return { choices: [[field, column, factor]], when };
}

/** Several cures that are to be given at once. */
export const together = (cures: Cure[], when?: string): Cure => ({ choices: cures.flatMap(({ choices }) => choices), when });

export function cureEach(field: Field, columns: Column[], when?: string): Cure {
  return { choices: columns.map((column) => [field, column]), when };
}

/** Whether a column's unit shows that it cannot give this field. */
export function contradicts(field: Field, { unit: { of, name, degree } }: Column): boolean {
  if (AMOUNTS.includes(field)) return of === 'money' || of === 'other' || name === '%' || degree > 0;
  if (RAMPS.includes(field) || field.endsWith('-share')) return of === 'money' || (of === 'power' && field.endsWith('-share'));
  return [...TERMS, 'variable', 'fuel-price'].includes(field) && (of === 'power' || name === '%');
}

const isOtherTerm = (field: Field, { unit }: Column): boolean =>
  TERMS.some((term, degree) => term === field && (termDegree(unit) ?? degree) !== degree);

/** No answer gives a column a field that its unit rules out. */
export function answersOf(cures: Cure[], made: Choice[], headings: string[]): Answer[] {
  const passes = (isWrong: typeof contradicts) => (one: Cure) =>
    !one.choices.some(([field, column, factor]) => typeof column !== 'string' && !factor && isWrong(field, column));
  const possible = cures.filter(({ choices }) => choices.length > 0).filter(passes(contradicts));
  // Books are careless with the units of coefficients, so these count only while some other order is left.
  const fitting = possible.filter(passes(isOtherTerm));
  return (fitting.length > 0 ? fitting : possible).map(({ choices, when }) => {
    const added = choices.map(([field, column, factor]): Choice => {
      const name = typeof column === 'string' ? column : nameOf(column.index, headings);
      return { field, name: factor === undefined ? name : `${name}*${factor === 'FACTOR' ? factor : scaled(1, factor)}` };
    });
    const taken = choices.flatMap(([, column]) => (typeof column === 'string' ? [] : column.index));
    const stays = (old: Choice): boolean =>
      !taken.includes(locate(old, headings)?.index ?? -1) &&
      (REPEATABLE.includes(old.field) || added.every(({ field }) => field !== old.field));
    return { added, whole: [...made.filter(stays), ...added], when };
  });
}

function offer(detail: string, answers: Answer[], text: (answer: Answer) => string): string {
  const flags = answers.map((answer) => `${text(answer)}${answer.when ? ` if ${answer.when}` : ''}`);
  return flags.length > 0 ? `${detail}${detail.endsWith('?') ? ' Add' : '; add'} ${flags.join(' or ')}` : detail;
}
const flagOf = ({ whole }: Answer): string => `--columns ${shellWord(choicesText(whole).replaceAll(SOME_FACTOR, '*FACTOR'))}`;

export class Question extends InputError {
  /** `alsoMissing` is known without reading on. */
  constructor(
    readonly detail: string,
    readonly answers: Answer[],
    readonly alsoMissing?: string,
  ) {
    super(offer(detail, answers, flagOf));
  }
}

export function askingAll<T>(choices: Choice[], read: (choices: Choice[], isTrial: boolean) => T): T {
  const asked: Question[] = [];
  let last: Answer | undefined;
  while (asked.length < MOST_QUESTIONS) {
    try {
      const answered = last?.whole.map(({ field, name }) => ({ field, name: name.replace(/\*FACTOR$/, SOME_FACTOR) }));
      const result = read(answered ?? choices, asked.length > 0);
      if (asked.length === 0) return result;
      break;
    } catch (error) {
      if (!(error instanceof InputError) || (asked.length === 0 && !(error instanceof Question))) throw error;
      const question = error instanceof Question ? error : new Question(error.message, []);
      if (error.message.startsWith('--columns') || asked.some(({ detail }) => detail === question.detail)) break;
      asked.push(question);
      const answer = question.answers.find(({ added }) => added.every(({ name }) => name !== 'COLUMN'));
      if (!answer) break;
      last = answer;
    }
  }
  const missing = asked.at(-1)!.alsoMissing;
  if (missing && asked.at(-1)!.detail !== missing) asked.push(new Question(missing, []));
  if (asked.length === 1) throw asked[0];
  if (asked.slice(1).every(({ answers }) => answers.length === 0)) throw new InputError(asked.map(({ message }) => message).join('\n'));
  const lines = asked.map(({ detail, answers }) => offer(detail, answers, ({ added }) => choicesText(added)));
  throw new InputError(`${lines.join('\n')}\nChoose an answer to each, and give them together, as in ${flagOf(last!)}`);
}

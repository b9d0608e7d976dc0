/** One refusal lists every doubt about a table. Each is found by answering the one before it and reading again. */
import { InputError } from '../../../output/errors.js';
import { shellWord } from '../column-names.js';
import { choicesText, type Choice } from './choices.js';

export interface Answer {
  added: Choice[];
  /** With the choices that were made before. */
  whole: Choice[];
  when?: string;
}

const MOST_QUESTIONS = 10;
/** Stands for a FACTOR that the user has yet to give. */
const SOME_FACTOR = '*1.00000';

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
      const result = read(
        last?.whole.map(({ field, name }) => ({ field, name: name.replace(/\*FACTOR$/, SOME_FACTOR) })) ?? choices,
        asked.length > 0,
      );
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

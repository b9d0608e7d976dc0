/** `--columns`: the user's own word on which column is which. */
import { InputError } from '../../../output/errors.js';
import { describe, quote, suggest } from '../../wording.js';
import { findColumn, matches, names } from '../column-names.js';
import type { ColumnChoices } from '../options.js';
import { FIELDS, REPEATABLE, type Field } from './fields.js';

/** `name` is a heading, `#` and a position, or `none`; then perhaps `*` and a factor. */
export interface Choice {
  field: Field;
  name: string;
}

const EXAMPLE = 'quadratic=C,linear=B,constant=A';

function refuse(detail: string): never {
  throw new InputError(`--columns: ${detail}`);
}

export function parseChoices(given: ColumnChoices | undefined): Choice[] {
  const choices = entriesOf(given ?? {}).map(([key, name]): Choice => {
    const field = FIELDS.find((known) => known === key.replace(/(?<=[a-z])[A-Z]|_/g, (mark) => `-${mark.replace('_', '')}`).toLowerCase());
    if (!field) refuse(`${quote(key)} is not something that a column gives; ${suggest(key, FIELDS)}`);
    if (typeof name !== 'string' || name.trim() === '') refuse(`${field} needs a column's heading, its position as in #3, or none`);
    return { field, name: name.trim() };
  });
  const twice = choices.find(
    ({ field }, index) => !REPEATABLE.includes(field) && choices.findIndex((other) => other.field === field) < index,
  );
  if (twice) refuse(`${twice.field} is given twice; keep one`);
  return choices;
}

function entriesOf(given: ColumnChoices): [string, unknown][] {
  if (typeof given === 'string') {
    // A heading may hold a comma.
    return given.split(/,(?=\s*[\w-]+\s*=)/).map((item) => {
      const [, key, name] = /^\s*([\w-]+)\s*=(.*)$/s.exec(item) ?? refuse(`${quote(item)} is not of the form ${EXAMPLE}`);
      return [key, name];
    });
  }
  if (typeof given !== 'object' || Array.isArray(given)) refuse(`give text such as ${EXAMPLE}, or an object, not ${describe(given)}`);
  return Object.entries(given).flatMap(([key, names]) =>
    names === undefined ? [] : [names].flat().map((name): [string, unknown] => [key, name]),
  );
}

export const isChosen = (heading: string, choices: Choice[]): boolean => choices.some(({ name }) => names(name, heading));

/** The column that a choice names, or undefined for `none`. */
export const locate = ({ name }: Choice, headings: string[]): { index: number; factor?: number } | undefined =>
  name === 'none' && matches(name, headings).length === 0 ? undefined : findColumn(name, headings, refuse);

export const choicesText = (choices: Choice[]): string => choices.map(({ field, name }) => `${field}=${name}`).join(',');

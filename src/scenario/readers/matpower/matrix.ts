/** Reads the numbers of a matrix that is written out in full. */
import { failAtLine } from '../../place.js';
import { quote } from '../../wording.js';
import { evaluate } from './arithmetic.js';
import type { MatrixName } from './columns.js';
import { CONTINUED } from './statements.js';

export interface MatrixRow {
  line: number;
  /** By column number, so entry 0 is unused. */
  values: number[];
}

/** `body` is what stands between the brackets, and starts on `firstLine`. */
export function parseMatrix(name: MatrixName, body: string, firstLine: number, source: string): MatrixRow[] {
  const rows: MatrixRow[] = [];
  let line = firstLine;
  for (const joinedLine of body.split('\n')) {
    for (const text of joinedLine.split(';')) {
      if (text.trim() !== '') rows.push({ line, values: parseRow(name, text, line, source) });
      if (text.includes(CONTINUED)) line += text.split(CONTINUED).length - 1;
    }
    line++;
  }
  const uneven = rows.find(({ values }) => values.length !== rows[0].values.length);
  if (uneven) {
    const counts = `has ${uneven.values.length - 1} entries, but the one on line ${rows[0].line} has ${rows[0].values.length - 1}`;
    const cure = `all rows need the same number${name === 'gencost' ? ', so pad with zeros' : ''}`;
    failAtLine(source, uneven.line, `this row of mpc.${name} ${counts}; ${cure}`);
  }
  return rows;
}

function parseRow(name: MatrixName, text: string, line: number, source: string): number[] {
  if (/^\s*,|,\s*,/.test(text)) failAtLine(source, line, `this row of mpc.${name} has an empty entry; give a number`);
  const values = [NaN];
  for (const entry of entriesOf(text)) {
    const value = evaluate(entry);
    // Anything but arithmetic on scalars could stand for several entries, and shift the columns after it.
    if (value === undefined) {
      const cure = 'write it as a number, or as arithmetic on numbers';
      failAtLine(source, line, `column ${values.length} of mpc.${name} is ${quote(entry)}, and a case is never run; ${cure}`);
    }
    values.push(value);
  }
  return values;
}

/** As in MATLAB, `1 -2` is two entries, while `1 - 2`, `1- 2` and `(1 -2)` are one. */
function entriesOf(text: string): string[] {
  if (!/[*/^(]|[-+]\s/.test(text)) return text.match(/[^\s,]+/g) ?? [];
  const entries: string[] = [];
  for (const group of text.split(',')) {
    let depth = 0;
    let awaitsOperand = false;
    (group.match(/\S+/g) ?? []).forEach((word, index) => {
      if (index > 0 && (depth > 0 || awaitsOperand || /^(\.?[*/^]|[-+]$)/.test(word))) entries[entries.length - 1] += ` ${word}`;
      else entries.push(word);
      depth += word.split('(').length - word.split(')').length;
      awaitsOperand = /[-+*/^]$/.test(word);
    });
  }
  return entries;
}

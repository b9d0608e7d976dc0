/** Splits MATLAB text into statements. */
import { LIMITS } from '../../limits.js';
import { failAtLine } from '../../place.js';

/**
 * Comments are gone from `text`, and strings keep only their digits, so nothing in either can pass
 * for code. A line break within brackets is \n, and a continued line ends in CONTINUED.
 */
export interface Statement {
  text: string;
  line: number;
}

/** White space to any pattern, which still lets lines be counted. */
export const CONTINUED = '\v';

const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' };

export function* statementsOf(text: string, source: string): Generator<Statement> {
  const outside = /[%#'"()[\]{};,]|\.\.\./g;
  const inside = /[%#'"()[\]{}]|\.\.\./g;
  const open: { bracket: string; line: number }[] = [];
  let parts: string[] = [];
  let firstLine = 0;

  for (const [line, code] of codeLines(text, source)) {
    const add = (part: string): void => {
      if (parts.length === 0 && part.trim() === '') return;
      if (parts.length === 0) firstLine = line;
      parts.push(part);
    };
    let ending = '\n';
    for (let offset = 0; ;) {
      const pattern = open.length > 0 ? inside : outside;
      pattern.lastIndex = offset;
      const match = pattern.exec(code);
      add(code.slice(offset, match?.index));
      if (match?.[0] === '...') ending = CONTINUED;
      if (!match || ['%', '#', '...'].includes(match[0])) break;

      const [token] = match;
      offset = match.index + 1;
      if (token === ';' || token === ',') {
        if (parts.length > 0) yield { text: parts.join('').trim(), line: firstLine };
        parts = [];
      } else if (token === '"' || (token === "'" && !/[\w)\]}.']/.test(code[match.index - 1] ?? ''))) {
        const end = closingQuote(code, match.index);
        if (end < 0) failAtLine(source, line, 'a string is not closed on its line; close it');
        add(`'${code.slice(offset, end).replace(/\D/g, '')}'`);
        offset = end + 1;
      } else {
        if (token in CLOSERS) open.push({ bracket: token, line });
        else if (token !== "'" && CLOSERS[open.pop()?.bracket ?? ''] !== token)
          failAtLine(source, line, `this ${token} closes nothing; check the brackets`);
        if (open.length > LIMITS.nesting) failAtLine(source, line, `is nested more than ${LIMITS.nesting} deep`);
        add(token);
      }
    }
    // A line that is only a comment does not end a continued row.
    if (parts.at(-2) === CONTINUED && parts.at(-1)!.trim() === '' && /^\s*[%#]/.test(code)) ending = CONTINUED;
    if (open.length > 0 || ending === CONTINUED) add(ending);
    else if (parts.length > 0) {
      yield { text: parts.join('').trim(), line: firstLine };
      parts = [];
    }
  }
  if (open.length > 0) failAtLine(source, open[0].line, `this ${open[0].bracket} is never closed; the file may be cut short`);
  if (parts.length > 0) yield { text: parts.join('').trim(), line: firstLine };
}

/** Every line with its number; those of block comments, which nest, come as plain comments. */
function* codeLines(text: string, source: string): Generator<[number, string]> {
  const blocks: number[] = [];
  for (let line = 1, start = 0; start <= text.length; line++) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    const code = text.slice(start, end).replaceAll(CONTINUED, ' ');
    start = end + 1;
    const fence = /^\s*[%#]([{}])\s*$/.exec(code)?.[1];
    if (fence === '{') blocks.push(line);
    yield [line, blocks.length > 0 ? '%' : code];
    if (fence === '}') blocks.pop();
  }
  if (blocks.length > 0) failAtLine(source, blocks[0], 'this block comment is never closed; end it with %} on a line of its own');
}

/** A doubled quote stands for itself. */
function closingQuote(code: string, start: number): number {
  const mark = code[start];
  let end = code.indexOf(mark, start + 1);
  while (end >= 0 && code[end + 1] === mark) end = code.indexOf(mark, end + 2);
  return end;
}

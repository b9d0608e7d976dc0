import { createRequire } from 'node:module';
import type * as Jsonc from 'jsonc-parser';
import { LIMITS } from '../limits.js';
import { failAtLine, type Path } from '../place.js';
import { quote } from '../wording.js';
import { isTooLong, tooLong } from './long-lists.js';

/** Loaded on first use, since most processes of a swarm read no file. */
const jsonc = (): typeof Jsonc => createRequire(import.meta.url)('jsonc-parser') as typeof Jsonc;

const EXPECTED: Record<string, string> = {
  PropertyNameExpected: 'a key in double quotes',
  ColonExpected: 'a colon',
  CommaExpected: 'a comma or a closing bracket',
  CloseBraceExpected: 'a comma or }',
  CloseBracketExpected: 'a comma or ]',
  EndOfFileExpected: 'the end of the file',
  UnexpectedEndOfString: 'a closing quote',
  InvalidCharacter: 'text with no tabs or control characters',
};

export function readJson(text: string, source: string): { data: unknown; lineOf: (path: Path) => number } {
  // The scanner takes tens of bytes for each blank of a run, so it is shown only the start of a long one.
  const scanned = text.replace(/(?<![ \t])[ \t]{1000}[ \t]*/g, (blanks) => blanks.slice(0, 1000));
  checkJson(scanned, source);
  return { data: JSON.parse(text), lineOf: (path) => lineOf(scanned, path) };
}

/** Does what JSON.parse does not: refuses repeated keys, deep nesting and overlong lists, and knows lines. It builds nothing. */
function checkJson(text: string, source: string): void {
  const refuse = (line: number, detail: string): never => failAtLine(source, line + 1, detail);
  const open: { keys?: Set<string>; key?: string; commas: number }[] = [];
  const begin = (_offset: number, _length: number, line: number): void => {
    if (open.push({ commas: 0 }) > LIMITS.nesting) refuse(line, `is nested more than ${LIMITS.nesting} deep`);
  };
  const visitor: Jsonc.JSONVisitor = {
    onObjectBegin: begin,
    onArrayBegin: begin,
    onObjectEnd: () => open.pop(),
    onArrayEnd: () => open.pop(),
    onObjectProperty(key, _offset, _length, line) {
      const object = open.at(-1)!;
      if (object.keys?.has(key)) refuse(line, `the key ${quote(key)} appears twice in one object; keep one`);
      (object.keys ??= new Set()).add(key);
      object.key = key;
    },
    onSeparator(mark, _offset, _length, line) {
      const { key = '' } = open[0];
      if (mark === ',' && open.length === 2 && isTooLong(key, ++open[1].commas + 1)) refuse(line, tooLong(key));
    },
    onError: (code, offset, _length, line) => refuse(line, mistakeAt(text, offset, jsonc().printParseErrorCode(code))),
  };
  jsonc().visit(text, visitor, { disallowComments: true });
}

function mistakeAt(text: string, offset: number, kind: string): string {
  const [rest] = text.slice(offset, offset + 20).split('\n');
  if (/^Invalid(Escape|Unicode)/.test(kind)) return 'a backslash in JSON text must be doubled; in a path, use / instead';
  if (/^[\]}]/.test(rest) && text.slice(0, offset).trimEnd().endsWith(',')) return `JSON allows no comma before ${rest[0]}; remove it`;
  const found = rest === '' ? 'the end of the file' : quote(rest);
  const hint = /^(\/[/*]|#)/.test(rest)
    ? '; JSON has no comments, but YAML does'
    : /^-?Inf/i.test(rest)
      ? '; for no limit, write null'
      : '';
  const what = EXPECTED[kind] ? `expected ${EXPECTED[kind]}, but found ${found}` : `did not expect ${found}`;
  return `is not valid JSON: ${what}${hint || (/^[\p{L}']/u.test(rest) ? '; keys and text go in double quotes' : '')}`;
}

/** The line of the value at `path`, or of its nearest ancestor that exists. */
function lineOf(text: string, path: Path): number {
  let found = 0;
  const enter = (_offset: number, _length: number, line: number, _column: number, here: () => Path): boolean => {
    const isOnPath = here().every((key, depth) => key === path[depth]);
    if (isOnPath) found = line;
    return isOnPath;
  };
  jsonc().visit(text, { onObjectBegin: enter, onArrayBegin: enter, onLiteralValue: (_value, ...place) => enter(...place) });
  return found + 1;
}

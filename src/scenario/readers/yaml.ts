import { isNode, Lexer, LineCounter, parseDocument } from 'yaml';
import { messageOf } from '../../errors.js';
import { LIMITS } from '../limits.js';
import { failAtLine, type Path } from '../place.js';

const CURES: Record<string, string> = {
  DUPLICATE_KEY: 'a key appears twice in one mapping; keep one',
  MULTIPLE_DOCS: 'holds more than one YAML document; keep one scenario to a file',
  TAB_AS_INDENT: 'YAML allows no tabs in indentation; use spaces',
  RESOURCE_EXHAUSTION: `is nested more than ${LIMITS.nesting} deep`,
};

export function readYaml(text: string, source: string): { data: unknown; lineOf: (path: Path) => number | undefined } {
  checkBrackets(text, source);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, merge: true, prettyErrors: false, stringKeys: true });
  // A warning is a tag that would be dropped, which may change what a value means.
  const [problem] = [...document.errors, ...document.warnings];
  if (problem) failAtLine(source, lineCounter.linePos(problem.pos[0]).line, CURES[problem.code] ?? `is not valid YAML: ${problem.message}`);

  const lineOf = (path: Path): number | undefined => {
    const node = document.getIn(path, true);
    if (isNode(node) && node.range) return lineCounter.linePos(node.range[0]).line;
    return path.length > 0 ? lineOf(path.slice(0, -1)) : undefined;
  };
  try {
    // Every agent may share one anchor; aliases of aliases multiply, and soon pass this.
    return { data: document.toJS({ maxAliasCount: 2 * LIMITS.agents }), lineOf };
  } catch (error) {
    return failAtLine(source, undefined, `is not valid YAML: ${messageOf(error)}`);
  }
}

/** Brackets nest at a byte a level, so they are counted before the parser builds anything. */
function checkBrackets(text: string, source: string): void {
  let depth = 0;
  for (const token of new Lexer().lex(text)) {
    if (token === ']' || token === '}') depth--;
    if ((token === '[' || token === '{') && ++depth > LIMITS.nesting) failAtLine(source, undefined, CURES.RESOURCE_EXHAUSTION);
  }
}

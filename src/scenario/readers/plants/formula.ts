/** Reads a cost's formula, such as F = a + bP + cP², from the text around a table. */
import { plainText } from '../heading.js';

export interface Formulas {
  /** By symbol. */
  terms: Map<string, { degree: number; factor: number }>;
  /** A caption that has a formula of costs which could not be followed, or which contradicts another. */
  unread?: string;
}

const LONGEST_CAPTION = 500;
const SUBSCRIPT = '(?: ?_? ?(?:gi|[ijkgn])(?![a-oq-wyz]))?';
const HALF = '(?:0[.,]5|\\(?1[/⁄]2\\)?)';
const OUTPUT = `\\(?[pxqg]${SUBSCRIPT}(?:\\(t\\))?\\)?`;
const EMISSIONS = /(emis|\bno_?x|\bso_?2|\bco_?2)[^=+]*[=:]?\s*$|\be(_?i)?(\([^()]*\))?\s*=\s*$/;
/** The formula is then the cost's derivative. */
const MARGINAL = /(marginal|incremental|\bd[cf]_?i? ?\/ ?dp|\b(mc|ic|lambda)(?![a-z]))[^=+;]*[=:]?\s*$/;

export function readFormulas(captions: string[], symbols: string[]): Formulas {
  const formulas: Formulas = { terms: new Map() };
  if (symbols.length === 0) return formulas;
  const symbol = symbols
    .toSorted((a, b) => b.length - a.length)
    .map((name) => name.replace(/\d/, ' ?_?$&'))
    .join('|');
  const power = `(?: ?(?:\\^|\\*\\*) ?([23])|([23])|( ?[*·×] ?${OUTPUT}))?`;
  const term = `(${HALF} ?[*·×]? ?)?\\(?(${symbol})${SUBSCRIPT}( ?/ ?2)?\\)?(?: ?[*·×.]? ?(${OUTPUT})${power}( ?/ ?2)?)?(?![a-z\\d])`;
  const sum = new RegExp(`(?<![a-z\\d])${term}(?: ?\\+ ?${term})+`, 'g');

  for (const caption of captions) {
    const text = plainText(caption.slice(0, LONGEST_CAPTION)).replace(/\s+/g, ' ');
    let followed = false;
    for (const match of text.matchAll(sum)) {
      const before = text.slice(0, match.index);
      followed = true;
      if (EMISSIONS.test(before)) continue;
      // Anything else that is added, taken away or multiplied changes the cost, bar a valve-point term.
      const after = text.slice(match.index + match[0].length);
      const hasMoreBefore = /[-+*·×/\d] ?\(?$/.test(before.replace(/ - $|\d ?\(?$/, ''));
      const hasMoreAfter = /^\)? ?([+*·×/^]|- ?[a-z] ?[px*])/.test(after) && !/^[^;+]*\+[^+]*sin/.test(after);
      if (hasMoreBefore || hasMoreAfter) formulas.unread = caption;
      const shift = MARGINAL.test(before) ? 1 : 0;
      for (const [, half, name, halved, output, raised, digit, again, halvedAfter] of match[0].matchAll(new RegExp(term, 'g'))) {
        const degree = shift + (output === undefined ? 0 : again ? 2 : Number(raised ?? digit ?? 1));
        const factor = (half || halved || halvedAfter ? 0.5 : 1) / (shift ? degree : 1);
        const key = name.replace(/[ _]/g, '');
        const earlier = formulas.terms.get(key);
        if (earlier && (earlier.degree !== degree || earlier.factor !== factor)) formulas.unread = caption;
        formulas.terms.set(key, { degree, factor });
      }
    }
    if (!followed && text.includes('+') && /(\^|\*\*) ?2|[px]2\b/.test(text)) formulas.unread = caption;
  }
  return formulas;
}

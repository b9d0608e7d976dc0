import { createRequire } from 'node:module';
import { LIMITS } from '../../limits.js';

// The library has no types of its own. Each event passes a name or a text, and an opening tag its attributes too.
export const { decode, Parser } = createRequire(import.meta.url)('saxen') as {
  decode: (text: string) => string;
  Parser: new () => {
    on(event: string, listener: (text: string, attributes: () => Record<string, string>) => void): void;
    parse(xml: string): void;
  };
};

export interface XmlElement {
  /** Without the prefix of its namespace. */
  name: string;
  attributes: Record<string, string | undefined>;
  text: string;
  parent?: XmlElement;
}

/** Visits each element as it closes. No tree is kept, so a large sheet takes little memory. */
export function visitXml(xml: Buffer | undefined, visit: (element: XmlElement) => void): void {
  const open: XmlElement[] = [{ name: '', attributes: {}, text: '' }];
  const parser = new Parser();
  parser.on('openTag', (name, attributes) => {
    if (open.length > LIMITS.nesting) throw new Error(`it is nested more than ${LIMITS.nesting} deep`);
    open.push({ name: name.slice(name.indexOf(':') + 1), attributes: attributes(), text: '', parent: open.at(-1) });
  });
  parser.on('text', (text) => (open.at(-1)!.text += decode(text)));
  parser.on('cdata', (text) => (open.at(-1)!.text += text));
  parser.on('closeTag', () => visit(open.pop()!));
  if (xml) parser.parse(new TextDecoder(xml[0] === 0xff ? 'utf-16le' : 'utf-8').decode(xml));
}

/** A piece of a cell's text. Japanese workbooks also keep its pronunciation, which is not shown. */
export const shownText = ({ name, parent, text }: XmlElement): string =>
  name === 't' && parent?.name !== 'rPh'
    ? text.replace(/_x([\dA-F]{4})_/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
    : '';

declare module 'saxen' {
  export function decode(text: string): string;
  export class Parser {
    on(event: 'openTag', listener: (name: string, attributes: () => Record<string, string>) => void): void;
    on(event: 'closeTag' | 'text' | 'cdata', listener: (text: string) => void): void;
    parse(xml: string): void;
  }
}

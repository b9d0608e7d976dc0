/** A picture as SVG shapes, which the report writes as markup and the dashboard builds as nodes. */

export interface Shape {
  tag: 'path' | 'circle' | 'rect' | 'text';
  attributes: Record<string, string | number>;
  text?: string;
  /** Shown on pointing at it. */
  title?: string;
}

export interface Picture {
  height: number;
  shapes: Shape[];
}

/** These are for a light ground. A shape has the name as its class, by which a page's dark theme overrides the colour. */
export const NEUTRAL = { ink: '#22272e', grid: '#e2e5e9', faint: '#98a0aa' };
/** Mid-tones that stand out from a light ground and from a dark one. */
export const COLOURS = ['#3b7fe0', '#e2692c', '#1fa97f', '#c765b0', '#8a73e6', '#8f9a27', '#26a6c9', '#a9785a', '#d9485f', '#d1a117'];

/** The mean width of a character, on the high side since the reader's font is unknown. */
const CHARACTER_WIDTH = 7.5;

export const pixel = (value: number): number => Math.round(value * 10) / 10;
export const textWidth = (text: string): number => Math.ceil([...text].length * CHARACTER_WIDTH);

export function shortened(text: string, most: number): string {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most - 1).join('')}…` : text;
}

export const text = (x: number, y: number, content: string, more: Shape['attributes'] = {}): Shape => ({
  tag: 'text',
  attributes: { x: pixel(x), y: pixel(y), dy: '.35em', 'text-anchor': 'middle', 'font-size': 12, ...more },
  text: content,
});

export const neutralPath = (tone: keyof typeof NEUTRAL, d: string, more: Shape['attributes'] = {}): Shape => ({
  tag: 'path',
  attributes: { class: tone, stroke: NEUTRAL[tone], fill: 'none', d, ...more },
});

/**
 * What all charts share. Colours are written as attributes, for a light ground, so that an exported SVG stands on
 * its own; the page's style sheet overrides them by class for the dark theme.
 */
import { NEUTRAL, pixel, textWidth } from '../../display/shapes.js';
import { html, type Markup } from './markup.js';
import type { Scale } from '../../display/scale.js';

export const WIDTH = 480;
export const FONT_SIZE = 13;

export const LIGHT = {
  ...NEUTRAL,
  series: ['#1965b0', '#d55e00', '#00865f', '#b0408f', '#b58900', '#2b9fd0', '#7a4fc9', '#8c564b', '#c81e3c', '#66801a'],
};

export const DARK: typeof LIGHT = {
  ink: '#dfe3e8',
  grid: '#2f363f',
  faint: '#6d7783',
  series: ['#62a5f0', '#ff9347', '#35c99a', '#ea85cc', '#e8c447', '#86dcf5', '#b497f5', '#c9a08f', '#ff6b81', '#a9c94f'],
};

export interface Chart {
  /** Default: `WIDTH`. */
  width?: number;
  height: number;
  body: Markup;
}

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

export type Panel = Pick<Box, 'left' | 'height'>;

export function label(x: number, y: number, text: string, anchor: 'start' | 'middle' | 'end' = 'middle', size = FONT_SIZE): Markup {
  return html`<text x="${pixel(x)}" y="${pixel(y)}" dy=".35em" text-anchor="${anchor}"${size !== FONT_SIZE && html` font-size="${size}"`}>${text}</text>`;
}

/** The attributes of a line in a series' colour, or in one of the neutral ones. */
export function stroke(colour: number | 'ink' | 'grid' | 'faint'): Markup {
  if (typeof colour === 'string') return html`class="${colour}" stroke="${LIGHT[colour]}" fill="none"`;
  const index = colour % LIGHT.series.length;
  return html`class="s${index}" stroke="${LIGHT.series[index]}" fill="none"`;
}

/** Takes 44 pixels below the box. */
export function bottomAxis({ left, top, width, height }: Box, scale: Scale, title: string): Markup {
  const bottom = top + height;
  const ticks = scale.ticks.map(({ value, text }) => ({ x: pixel(left + width * scale.share(value)), text }));
  const crowded = ticks.some(({ text }) => textWidth(text) + 8 > width / ticks.length);
  return html`<path ${stroke('faint')} d="M${left} ${bottom}h${width}${ticks.map(({ x }) => `M${x} ${bottom}v4`)}"/>${[
    ticks.map(({ x, text }, index) => !(crowded && index % 2) && label(Math.min(x, WIDTH - 3 - textWidth(text) / 2), bottom + 14, text)),
    label(left + width / 2, bottom + 33, title),
  ]}`;
}

export function svgOf({ width = WIDTH, height, body }: Chart, title: string): Markup {
  const size = html`viewBox="0 0 ${width} ${height}" width="${width}" height="${height}"`;
  const text = html`font-family="system-ui, Helvetica, Arial, sans-serif" font-size="${FONT_SIZE}" fill="${LIGHT.ink}"`;
  const ground = html`<rect class="ground" width="100%" height="100%" fill="#fff"/>`;
  return html`<svg xmlns="http://www.w3.org/2000/svg" class="chart" role="img" aria-label="${title}" ${size} ${text}>${ground}${body}</svg>`;
}

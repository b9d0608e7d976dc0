import { pixel, shortened, textWidth } from '../../display/shapes.js';
import { bottomAxis, type Box, type Chart, label, type Panel, stroke, WIDTH } from './canvas.js';
import { html, type Markup } from './markup.js';
import { type Axis, scaleOf } from '../../display/scale.js';

const PLOT_HEIGHT = 220;
const LEGEND_LINE = 19;
const KEY_WIDTH = 22;
const MAX_LABEL = 44;
/** Besides colour, so that lines can be told apart in grey print and where they coincide. */
const DASHES = ['none', '7 3', '2 2.5', '9 3 2 3'];

export interface Line {
  /** A line without one is left out of the legend. */
  label?: string;
  points: readonly (readonly [x: number, y: number])[];
  colour: Parameters<typeof stroke>[0];
  dash?: number;
  /** Holds each value until the next. */
  stepped?: boolean;
  dots?: boolean;
}

function pen({ colour, dash = 0 }: Line): Markup {
  const width = typeof colour === 'number' ? 1.6 : 1;
  return html`${stroke(colour)} stroke-width="${width}" stroke-linejoin="round" stroke-dasharray="${DASHES[dash % DASHES.length]}"`;
}

function legend(lines: readonly Line[], top: number): Chart {
  let [x, y] = [8, top + LEGEND_LINE / 2];
  const entries = lines.flatMap((line) => {
    if (line.label === undefined) return [];
    const text = shortened(line.label, MAX_LABEL);
    const width = KEY_WIDTH + 5 + textWidth(text);
    if (x + width > WIDTH) [x, y] = [8, y + LEGEND_LINE];
    const entry = html`<path ${pen(line)} d="M${x} ${y}h${KEY_WIDTH}"/>${label(x + KEY_WIDTH + 5, y, text, 'start')}`;
    x += width + 14;
    return [entry];
  });
  return { height: entries.length > 0 ? y + LEGEND_LINE / 2 + 2 : top, body: html`${entries}` };
}

/** A `panel` is one of several above each other, and leaves the horizontal axis to the lowest. */
export function lineChart(xAxis: Axis, yAxis: Axis, lines: readonly Line[], panel?: Panel): Chart {
  const points = lines.flatMap((line) => line.points);
  const x = scaleOf(
    xAxis,
    points.map(([value]) => value),
    xAxis.log ? 0.02 : 0,
  );
  const y = scaleOf(
    yAxis,
    points.map(([, value]) => value),
    0.04,
  );
  const left = panel?.left ?? 30 + Math.max(14, ...y.ticks.map(({ text }) => textWidth(text)));
  const box: Box = { left, top: 8, width: WIDTH - left - 12, height: panel?.height ?? PLOT_HEIGHT };
  const heightOf = (value: number): number => pixel(box.height * (1 - y.share(value)));

  const paths = lines.map((line) => {
    const places = line.points
      .map(([across, up]) => [pixel(box.width * x.share(across)), heightOf(up)])
      .filter((place) => place.every(Number.isFinite));
    const moves = places.map(([across, up], index) =>
      index === 0 ? `M${across} ${up}` : line.stepped ? `H${across}V${up}` : `L${across} ${up}`,
    );
    const dots =
      line.dots &&
      html`<path ${stroke(line.colour)} stroke-width="6" stroke-linecap="round" d="${places.map((at) => `M${at.join(' ')}h0`)}"/>`;
    return html`<path ${pen(line)} d="${moves}${places.length === 1 && 'h3'}"/>${dots}`;
  });
  const key = legend(lines, box.top + box.height + (panel ? 2 : 46));
  const body = html`${[
    html`<path ${stroke('grid')} d="${y.ticks.map(({ value }) => `M${left} ${box.top + heightOf(value)}h${box.width}`)}"/>`,
    y.ticks.map(({ value, text }) => label(left - 6, box.top + heightOf(value), text, 'end')),
    html`<g transform="rotate(-90)">${label(-box.top - box.height / 2, 9, yAxis.label)}</g>`,
    !panel && bottomAxis(box, x, xAxis.label),
    // An inner svg clips its content, and needs no id that could clash with another chart's.
    html`<svg x="${left}" y="${box.top}" width="${box.width}" height="${box.height}">${paths}</svg>`,
    key.body,
  ]}`;
  return { height: key.height, body };
}

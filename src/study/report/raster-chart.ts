import type { Raster } from '../history.js';
import { pixel, shortened, textWidth } from '../../display/shapes.js';
import { bottomAxis, type Box, type Chart, label, type Panel, stroke, WIDTH } from './canvas.js';
import { html } from './markup.js';
import { scaleOf } from '../../display/scale.js';

const PLOT_HEIGHT = 220;
const MAX_LABELS = 14;
const MAX_LABEL = 12;
const MAX_PANEL_LABEL = 9;
/** A bin is shaded by the share of its rounds with a broadcast, rounded up, so that a lone one still shows. */
const SHADES = 5;

export function rasterChart({ ids, width, counts }: Raster, lastRound: number, panel?: Panel): Chart {
  const { height = PLOT_HEIGHT } = panel ?? {};
  const every = Math.ceil(ids.length / Math.floor((MAX_LABELS * height) / PLOT_HEIGHT));
  const names = ids.map((id, row) => (row % every === 0 ? shortened(id, panel ? MAX_PANEL_LABEL : MAX_LABEL) : ''));
  const left = panel?.left ?? 12 + Math.max(...names.map(textWidth));
  const box: Box = { left, top: 8, width: WIDTH - left - 12, height };
  const x = scaleOf({ label: '', whole: true, min: 0, max: lastRound + 1 }, []);
  const across = (round: number): number => pixel(left + box.width * x.share(Math.min(round, lastRound + 1)));
  const middle = (row: number): number => pixel(box.top + (box.height * (row + 0.5)) / ids.length);

  const strokes = Array.from({ length: SHADES + 1 }, (): string[] => []);
  counts.forEach((bins, row) => {
    const shades = bins.map((count, bin) => (count === 0 ? 0 : Math.ceil((SHADES * count) / Math.min(width, lastRound + 1 - bin * width))));
    for (let from = 0, to = 1; from < shades.length; from = to++) {
      while (shades[to] === shades[from]) to++;
      strokes[shades[from]].push(`M${across(from * width)} ${middle(row)}H${across(to * width)}`);
    }
  });
  const thickness = pixel(Math.min(20, (0.75 * box.height) / ids.length));
  const body = html`${[
    strokes.map(
      (moves, shade) => shade > 0 && html`<path ${stroke(0)} stroke-width="${thickness}" stroke-opacity="${shade / SHADES}" d="${moves}"/>`,
    ),
    names.map((name, row) => name !== '' && label(left - 6, middle(row), name, 'end')),
    bottomAxis(box, x, 'round k'),
  ]}`;
  return { height: box.top + box.height + 46, body };
}

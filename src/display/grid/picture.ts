/** A solved grid as a picture. */
import { sum } from '../../math/vector.js';
import { significant } from '../../output/format.js';
import type { BusId } from '../../problem/area.js';
import { layOutGraph } from '../layout.js';
import { type Picture, pixel, type Shape, text } from '../shapes.js';
import { busesByPrice, isCongested, isIdle, type Line, lineText, type SolvedGrid, wiresOf } from './facts.js';
import { colourAt, type PriceScale, priceScale } from './price-scale.js';

type Point = [x: number, y: number];

/** Colours are attributes, for a light ground. A page's dark theme overrides these two by their classes, `wire` and `congested`. */
const WIRE = { class: 'wire', stroke: '#98a0aa', fill: 'none' };
const IDLE = { ...WIRE, 'stroke-dasharray': '3 3' };
const CONGESTED = { class: 'congested', stroke: '#b5179e', fill: 'none', 'stroke-linecap': 'round' };
const BAND = { fill: 'none', opacity: 0.2, 'stroke-linecap': 'round' };
/** Hues this many degrees apart keep any number of areas distinct. */
const GOLDEN_ANGLE = 137.5;
const MAX_NAMED_BUSES = 60;
/** In a larger grid a line is so short that a ring has to draw the eye to it. */
const MAX_UNRINGED_BUSES = 150;
const MARGIN = 20;
const LEGEND_HEIGHT = 46;
const LEGEND_STEPS = 40;

/** Fills the frame, even if that stretches the grid. */
function placeBuses({ buses }: SolvedGrid, lines: Line[], width: number, height: number): Map<BusId, Point> {
  const positions = new Map(buses.map(({ id }, position) => [id, position]));
  const { x, y } = layOutGraph(
    buses.length,
    lines.map(({ from, to }) => [positions.get(from)!, positions.get(to)!]),
  );
  const fit = (values: Float64Array, size: number): Float64Array => {
    const sorted = values.toSorted();
    const span = sorted.at(-1)! - sorted[0];
    // Less than a hop across is a row of buses, which stays a row.
    return values.map((value) => pixel(span < 0.5 ? size / 2 : MARGIN + ((size - 2 * MARGIN) * (value - sorted[0])) / span));
  };
  const [xs, ys] = [fit(x, width), fit(y, height)];
  return new Map(buses.map(({ id }, position) => [id, [xs[position], ys[position]]]));
}

function legend({ labels, colourOf }: PriceScale, width: number, top: number): Shape[] {
  const [left, length] = [width / 2 - 230, 200];
  const step = length / LEGEND_STEPS;
  const bar = Array.from({ length: labels.length > 0 ? LEGEND_STEPS : 0 }, (_, index): Shape => {
    const fill = labels.length > 1 ? colourAt(index / (LEGEND_STEPS - 1)) : colourOf(0);
    return { tag: 'rect', attributes: { x: left + index * step, y: top + 10, width: step + 0.5, height: 10, fill } };
  });
  return [
    text(left - 10, top + 15, 'bus price', { 'text-anchor': 'end' }),
    ...bar,
    ...labels.map((label, index) => text(left + length * (labels.length > 1 ? index / 2 : 0.5), top + 32, label)),
    { tag: 'path', attributes: { ...CONGESTED, 'stroke-width': 4, d: `M${left + length + 40} ${top + 15}h24` } },
    text(left + length + 72, top + 15, 'congested line', { 'text-anchor': 'start' }),
    { tag: 'path', attributes: { ...IDLE, 'stroke-width': 1.6, d: `M${left + length + 190} ${top + 15}h24` } },
    text(left + length + 222, top + 15, 'no flow', { 'text-anchor': 'start' }),
  ];
}

/** Draws any period of this grid, with its buses in the same places. `width` is 660 or more. */
export function gridPainter(first: SolvedGrid, width: number): (network: SolvedGrid) => Picture {
  const { length } = first.buses;
  const height = Math.round(width * (length <= 15 ? 0.36 : length <= MAX_NAMED_BUSES ? 0.55 : 0.68));
  const places = placeBuses(first, wiresOf(first), width, height);
  return (network) => gridPicture(network, places, width, height);
}

function gridPicture(network: SolvedGrid, places: Map<BusId, Point>, width: number, height: number): Picture {
  const [{ buses }, lines] = [network, wiresOf(network)];
  const named = buses.length <= MAX_NAMED_BUSES;
  const prices = new Map(busesByPrice(network).map(({ id, price }) => [id, price]));
  const scale = priceScale([...prices.values()]);
  const radius = pixel(Math.min(13, Math.max(1.5, 0.15 * Math.sqrt((width * height) / buses.length))));
  const pathOf = ({ from, to }: { from: BusId; to: BusId }): string => `M${places.get(from)!.join(' ')}L${places.get(to)!.join(' ')}`;

  const thickness = named ? 1.6 : pixel(Math.max(0.6, radius / 7));
  // A large grid has one path for all lines of a kind, to keep the page small.
  const wires = (named ? lines.map((line) => [line]) : [lines.filter(isIdle), lines.filter((line) => !isIdle(line))])
    .filter((group) => group.length > 0)
    .map((group): Shape => {
      const attributes = { ...(isIdle(group[0]) ? IDLE : WIRE), 'stroke-width': thickness, d: group.map(pathOf).join('') };
      return { tag: 'path', attributes, title: named ? lineText(group[0]) : undefined };
    });
  const ringed = buses.length > MAX_UNRINGED_BUSES;
  const marks = lines.filter(isCongested).flatMap((line): Shape[] => {
    const [from, to, title] = [places.get(line.from)!, places.get(line.to)!, lineText(line)];
    const [cx, cy] = [0, 1].map((axis) => pixel((from[axis] + to[axis]) / 2));
    const stroke: Shape = { tag: 'path', attributes: { ...CONGESTED, 'stroke-width': ringed ? 3 : 5, d: pathOf(line) }, title };
    return ringed ? [stroke, { tag: 'circle', attributes: { ...CONGESTED, 'stroke-width': 1.5, cx, cy, r: 9 }, title }] : [stroke];
  });
  const areaOf = new Map(buses.map(({ id, area }) => [id, area]));
  // Each area is a pale band under its own buses and lines, so that the ties are the lines between bands.
  const areas = [...new Set(areaOf.values())].flatMap((area, k) => {
    if (area === undefined) return [];
    const own = buses.filter((bus) => bus.area === area).map(({ id }) => ({ from: id, to: id }));
    const d = [...own, ...lines.filter(({ from, to }) => areaOf.get(from) === area && areaOf.get(to) === area)].map(pathOf).join('');
    const stroke = `hsl(${(GOLDEN_ANGLE * k) % 360} 70% 50%)`;
    const band: Shape = { tag: 'path', attributes: { ...BAND, stroke, 'stroke-width': pixel(2 * radius + 12), d }, title: area };
    const [x, y] = [0, 1].map((axis) => pixel(sum(own.map(({ from }) => places.get(from)![axis])) / own.length));
    return [
      { band, label: text(x, Math.max(8, y - radius - 12), area, { 'font-size': 14, 'font-weight': 700, 'pointer-events': 'none' }) },
    ];
  });
  const dots = buses.flatMap(({ id, area }): Shape[] => {
    const price = prices.get(id) ?? NaN;
    const [cx, cy] = places.get(id)!;
    const title = `bus ${id}${area === undefined ? '' : ` in ${area}`}: ${Number.isFinite(price) ? `price ${significant(price, 6)}` : 'no price'}`;
    const dot: Shape = { tag: 'circle', attributes: { cx, cy, r: radius, fill: scale.colourOf(price) }, title };
    const size = pixel(Math.min(12, (3.2 * radius) / Math.max(3, String(id).length)));
    // A name is too long to stand in its dot.
    if (named && typeof id === 'string' && id.length > 4)
      return [
        dot,
        text(cx, cy + radius + 7, id, { 'font-size': 11, 'text-anchor': cx < 60 ? 'start' : cx > width - 60 ? 'end' : 'middle' }),
      ];
    return named
      ? [dot, text(cx, cy, String(id), { 'font-size': size, 'font-weight': 600, fill: '#000', 'pointer-events': 'none' })]
      : [dot];
  });
  // Small dots would hide a short line, and a thick line would hide a name.
  const layers = ringed ? [wires, dots, marks] : [wires, marks, dots];
  return {
    height: height + LEGEND_HEIGHT,
    shapes: [...areas.map(({ band }) => band), ...layers.flat(), ...areas.map(({ label }) => label), ...legend(scale, width, height)],
  };
}

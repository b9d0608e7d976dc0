import { neutralPath, type Picture, pixel, type Shape, shortened, text } from '../shapes.js';

const ROW = { label: 17, bar: 11, gap: 7 };

export interface Bar {
  name: string;
  value: number;
  /** Stands beside the name. */
  note: string;
  colour: string;
  /** Bounds to mark on the bar. */
  marks?: number[];
}

/** Level bars, each under its name. They share one scale, unless they are marked: each is then measured by its own bounds. */
export function barChart(bars: readonly Bar[], width: number): Picture {
  const pitch = ROW.label + ROW.bar + ROW.gap;
  const shapes = bars.flatMap(({ name, value, note, colour, marks }, row): Shape[] => {
    const values = [0, ...(marks ? [value, ...marks] : bars.map((bar) => bar.value))].filter(Number.isFinite);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const x = (at: number): number => pixel(2 + ((width - 4) * (at - low)) / (high - low || 1));
    const [top, end] = [row * pitch + ROW.label, x(value || 0)];
    return [
      text(2, top - 8, shortened(name, Math.max(8, Math.floor(width / 7) - note.length - 2)), { 'text-anchor': 'start' }),
      text(width - 2, top - 8, note, { 'text-anchor': 'end' }),
      ...(marks ? [neutralPath('grid', `M2 ${top + ROW.bar / 2}H${width - 2}`, { 'stroke-width': ROW.bar })] : []),
      {
        tag: 'rect',
        attributes: {
          'data-series': name,
          x: Math.min(x(0), end),
          y: top,
          width: pixel(Math.abs(end - x(0))),
          height: ROW.bar,
          fill: colour,
        },
      },
      ...(marks ?? []).map((mark) => neutralPath('ink', `M${x(mark)} ${top - 2}v${ROW.bar + 5}`, { 'stroke-width': 2.5 })),
    ];
  });
  return { height: bars.length * pitch, shapes };
}

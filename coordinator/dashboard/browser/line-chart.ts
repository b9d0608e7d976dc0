import { Chart, type Drawing, type Range, type Timeline } from './chart.js';
import { grouped, significant } from './format.js';

const HEIGHT = 172;
/** uPlot's join mode in which a gap reaches to the line's own next values, past those of other lines. */
const EXPAND_GAPS = 2;
const DECADE_STEPS = [1, 2, 3, 4, 5, 10, 20, 50, 100];

export interface Line {
  label: string;
  colour: () => string;
  rounds: number[];
  values: (number | null | undefined)[];
  dots?: boolean;
  faint?: boolean;
}

/** Values are drawn as their logarithms on a linear scale, which holds any number of decades. */
const logarithm = (value: number | null | undefined): number | null => (value && value > 0 ? Math.log10(value) : null);

function decades(low: number | null, high: number | null): Range {
  return low === null || high === null ? [-6, 0] : [Math.floor(low - 0.05), Math.ceil(high + 0.05)];
}

function padded(low: number | null, high: number | null): Range {
  if (low === null || high === null) return [0, 1];
  // A flat line gets some room, or rounding noise would fill the chart.
  const margin = Math.max(0.08 * (high - low), 1e-4 * Math.abs(high)) || 1;
  return [low - margin, high + margin];
}

function tickLabels(ticks: number[]): string[] {
  const compact = ticks.some((tick) => Math.abs(tick) >= 1e6);
  return ticks.map((tick) =>
    compact ? tick.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 6 }) : significant(tick, 6),
  );
}

/** A sample with a gap on both sides is on no line, and would not show without a dot. */
function lonePoints({ data }: uPlot, series: number): number[] {
  const values = data[series];
  const own = [...values.keys()].filter((at) => values[at] !== undefined);
  const isGap = (position: number): boolean => (values[own[position]] ?? null) === null;
  return own.filter((_, position) => !isGap(position) && isGap(position - 1) && isGap(position + 1));
}

export class LineChart {
  readonly chart: Chart;
  private lines: Line[] = [];

  constructor(
    title: string,
    subtitle: string,
    private readonly scale: 'linear' | 'log',
    private readonly timeline: Timeline,
    wide = false,
  ) {
    this.chart = new Chart(title, subtitle, timeline, wide);
  }

  show(lines: Line[], excuse = ''): void {
    this.lines = lines;
    const tables = lines.map(({ rounds, values }): uPlot.AlignedData => [
      rounds,
      values.map(this.scale === 'log' ? logarithm : (value) => value ?? null),
    ]);
    const aligned = lines.every(({ rounds }) => rounds === lines[0].rounds);
    const data: uPlot.AlignedData = aligned
      ? [lines[0]?.rounds ?? [], ...tables.map(([, values]) => values)]
      : uPlot.join(
          tables,
          tables.map(() => [0, EXPAND_GAPS]),
        );
    this.chart.show(JSON.stringify(lines.map(({ label, dots, faint }) => [label, dots, faint])), () => this.drawing(), data, excuse);
  }

  private drawing(): Drawing {
    const crowded = this.lines.length > 12;
    const width = this.lines.some(({ faint }) => faint) ? 2.5 : crowded ? 1 : 1.6;
    const series = this.lines.map(({ colour, dots = false, faint }): uPlot.Series => ({
      stroke: colour,
      width: faint ? 1 : width,
      alpha: faint ? (crowded ? 0.12 : 0.3) : 1,
      points: { show: dots, size: 6, fill: colour, filter: dots ? null : lonePoints },
    }));
    const log = this.scale === 'log';
    return {
      height: HEIGHT,
      series,
      yAxis: log
        ? { incrs: DECADE_STEPS, space: 22, values: (_, powers) => powers.map((power) => `1e${power}`) }
        : { values: (_, ticks) => tickLabels(ticks) },
      yRange: (_, low, high) => (log ? decades : padded)(low, high),
      readOut: (round, y) => this.readOut(round, y),
    };
  }

  private visible({ rounds, values }: Line): { round: number; value: number }[] {
    const [first, last] = this.timeline.range;
    const points = [];
    for (let at = 0; at < rounds.length; at++) {
      const value = values[at];
      if (this.scale === 'log' && logarithm(value) === null) continue;
      if (typeof value === 'number' && rounds[at] >= first && rounds[at] <= last) points.push({ round: rounds[at], value });
    }
    return points;
  }

  /** Of each line the point nearest in time, and of those the nearest in height. */
  private readOut(round: number, y: number): string {
    let best = { distance: Infinity, text: '' };
    for (const line of this.lines) {
      const points = line.faint ? [] : this.visible(line);
      if (points.length === 0) continue;
      const point = points.reduce((a, b) => (Math.abs(b.round - round) < Math.abs(a.round - round) ? b : a));
      const distance = Math.abs((this.scale === 'log' ? Math.log10(point.value) : point.value) - y);
      const value = significant(point.value, this.scale === 'log' ? 3 : 8);
      if (distance < best.distance) best = { distance, text: `k = ${grouped(point.round)} · ${line.label}: ${value}` };
    }
    return best.text;
  }
}

import { Chart, type Drawing, type Timeline } from './chart.js';
import { grouped, shortened } from './format.js';
import type { Focus, Swarm } from './swarm.js';
import { agentColour, colour } from './theme.js';

const MAX_HEIGHT = 300;
const MAX_ROW_PIXELS = 21;
const LABEL_PIXELS = 15;
const MAX_TICK_PIXELS = 3;

/** The trigger raster: a row for each agent and a mark for each firing. Where rounds share a pixel, its shade is their rate. */
export class Raster {
  private readonly chart: Chart;
  private readonly sheet = document.createElement('canvas');
  private swarm!: Swarm;
  private focus!: Focus;

  constructor(private readonly timeline: Timeline) {
    this.chart = new Chart('Triggers', 'a mark for each broadcast', timeline, true);
  }

  show(swarm: Swarm, focus: Focus): void {
    this.swarm = swarm;
    this.focus = focus;
    const ids = swarm.status.members.map(({ id }) => id);
    this.chart.show(JSON.stringify(ids), () => this.drawing(ids), [this.timeline.range, [null, null]]);
  }

  /** Agent i has its row at height −i, so the first is on top. */
  private drawing(ids: string[]): Drawing {
    const rowPixels = Math.min(MAX_ROW_PIXELS, MAX_HEIGHT / ids.length);
    const labelled = ids.map((_, agent) => agent).filter((agent) => agent % Math.ceil(LABEL_PIXELS / rowPixels) === 0);
    return {
      height: 30 + Math.round(rowPixels * ids.length),
      series: [{}],
      yAxis: {
        grid: { show: false },
        space: 1,
        splits: labelled.map((agent) => -agent),
        values: () => labelled.map((agent) => shortened(ids[agent], 8)),
      },
      yRange: () => [0.5 - ids.length, 0.5],
      readOut: (x, y) => {
        const agent = Math.round(-y);
        const record = this.swarm.rounds.find(({ round }) => round === Math.round(x));
        if (!record || !(agent in ids)) return '';
        const deed = record.fired.includes(agent) ? 'fired' : 'was silent';
        return `k = ${grouped(record.round)} · ${ids[agent]} ${deed} · ${record.fired.length} fired in all`;
      },
      paint: (plot) => this.paint(plot, ids.length),
    };
  }

  private paint({ ctx, bbox }: uPlot, agents: number): void {
    const width = Math.round(bbox.width);
    if (width <= 0) return;
    const [first, last] = this.timeline.range;
    const roundPixels = width / (last - first);
    const tick = Math.max(1, Math.floor(Math.min(0.75 * roundPixels, MAX_TICK_PIXELS * devicePixelRatio)));
    const rounds = new Uint32Array(width);
    const firings = new Uint32Array(width * agents);
    for (const { round, fired } of this.swarm.rounds) {
      if (round < first || round > last) continue;
      const left = Math.max(0, Math.min(width - tick, Math.round((round - first) * roundPixels - tick / 2)));
      for (let x = left; x < left + tick; x++) {
        rounds[x]++;
        for (const agent of fired) firings[agent * width + x]++;
      }
    }

    const sheet = Object.assign(this.sheet, { width, height: agents }).getContext('2d')!;
    const image = sheet.createImageData(width, agents);
    firings.forEach((count, pixel) => (image.data[4 * pixel + 3] = count && 255 * Math.sqrt(count / rounds[pixel % width])));
    sheet.putImageData(image, 0, 0);
    sheet.globalCompositeOperation = 'source-atop';
    const rowPixels = bbox.height / agents;
    const gap = rowPixels >= 8 ? rowPixels / 5 : 0;
    ctx.save();
    ctx.imageSmoothingEnabled = false;
    for (let agent = 0; agent < agents; agent++) {
      sheet.fillStyle = agents > 12 ? colour('accent') : agentColour(agent);
      sheet.fillRect(0, agent, width, 1);
      const [top, bottom] = [agent * rowPixels + gap, (agent + 1) * rowPixels - gap].map(Math.round);
      ctx.globalAlpha = (this.focus.agent ?? agent) === agent ? 1 : 0.25;
      ctx.drawImage(this.sheet, 0, agent, width, 1, Math.round(bbox.left), Math.round(bbox.top) + top, width, bottom - top);
    }
    ctx.restore();
    this.markUnknown(ctx, bbox, ((this.swarm.rounds[0]?.round ?? first) - first) * roundPixels);
  }

  /** Rounds that are no longer kept must not look silent. */
  private markUnknown(ctx: CanvasRenderingContext2D, { left, top, width, height }: uPlot.BBox, pixels: number): void {
    if (pixels < 2) return;
    const shaded = Math.min(pixels, width);
    ctx.save();
    ctx.fillStyle = colour('grid');
    ctx.fillRect(left, top, shaded, height);
    Object.assign(ctx, { fillStyle: colour('muted'), textAlign: 'center', textBaseline: 'middle' });
    if (shaded > 80 * devicePixelRatio) ctx.fillText('not kept', left + shaded / 2, top + height / 2);
    ctx.restore();
  }
}

import { Chart, type Drawing, type Timeline } from './chart.js';
import { grouped } from './format.js';
import type { Swarm } from './swarm.js';
import { colour } from './theme.js';

/** δ(k), for a topology of more than one graph. */
export class SwitchingChart {
  private readonly chart: Chart;
  private swarm!: Swarm;

  constructor(timeline: Timeline) {
    this.chart = new Chart('δ(k)', 'the active graph', timeline, true);
  }

  show(swarm: Swarm): void {
    const {
      rounds,
      status: { graphCount },
    } = (this.swarm = swarm);
    this.chart.hidden = graphCount === 1;
    if (graphCount === 1) return;
    this.chart.show(String(graphCount), () => this.drawing(graphCount), [
      rounds.map(({ round }) => round),
      rounds.map(({ graph }) => graph),
    ]);
  }

  private drawing(graphCount: number): Drawing {
    const ticks =
      graphCount <= 4 ? Array.from({ length: graphCount }, (_, graph) => graph + 1) : [1, Math.ceil(graphCount / 2), graphCount];
    return {
      height: 84,
      series: [{ stroke: () => colour('muted'), width: 1, paths: uPlot.paths.stepped!({ align: 1 }), points: { show: false } }],
      yAxis: { space: 1, splits: ticks, values: () => ticks },
      yRange: () => [0.7, graphCount + 0.3],
      readOut: (x) => {
        const record = this.swarm.rounds.find(({ round }) => round === Math.floor(x));
        return record ? `δ(${grouped(record.round)}) = ${record.graph}` : '';
      },
    };
  }
}

import type { Sample } from '../../telemetry/sample.js';
import type { Range, Timeline } from './chart.js';
import { offer } from './controls.js';
import { paintDenials } from './denial-bands.js';
import { byId } from './dom.js';
import { type Line, LineChart } from './line-chart.js';
import { Raster } from './raster.js';
import type { Focus, Swarm } from './swarm.js';
import { SwitchingChart } from './switching.js';
import { agentColour, colour } from './theme.js';

const MIN_ROUNDS_SHOWN = 20;
/** A busy browser may miss a few rounds without having looked away. */
const MAX_ROUNDS_BRIDGED = 30;
const UNRECALLED = 'The agents have not handed over their earlier rounds.';

/** Every chart, over one range of rounds. */
export class Plots implements Timeline {
  range: Range = [0, MIN_ROUNDS_SHOWN];
  private swarm: Swarm | undefined;
  private zoomed: Range | undefined;
  private readonly span = byId<HTMLSelectElement>('span');
  private readonly coordinate = byId<HTMLSelectElement>('coordinate');
  private readonly balance = new LineChart('Demand and supply', 'grey: total demand · blue: total supply', 'linear', this, true);
  private readonly price = new LineChart('Price', 'mean over the agents', 'linear', this, true);
  private readonly raster = new Raster(this);
  private readonly residual = new LineChart('Residual', 'dots: audited bound · grey: estimate', 'log', this);
  private readonly allocations = new LineChart('Allocations', 'X by agent', 'linear', this);
  private readonly cost = new LineChart('Cost', 'sum over the agents', 'linear', this);
  private readonly eta = new LineChart('η', "the trigger's state, by agent", 'log', this);
  private readonly switching = new SwitchingChart(this);

  constructor(
    private readonly focus: Focus,
    private readonly redraw: () => void,
  ) {
    this.span.onchange = () => this.zoom(undefined);
    this.coordinate.onchange = () => {
      focus.coordinate = Number(this.coordinate.value);
      redraw();
    };
  }

  zoom(range: Range | undefined): void {
    this.zoomed = range;
    if (range) this.span.value = 'zoom';
    else if (this.span.value === 'zoom') this.span.selectedIndex = 0;
    this.redraw();
  }

  backdrop(plot: uPlot): void {
    if (this.swarm) paintDenials(plot, this.swarm.news.denials, this.range, this.swarm.status.round);
  }

  show(swarm: Swarm): void {
    this.swarm = swarm;
    byId('denial-key').hidden = !swarm.news.denials.some(({ from }) => from < swarm.status.round);
    const { focus } = this;
    const { status, audits, samples } = swarm;
    const oldest = Math.min(status.round, ...[swarm.rounds, audits, samples].map(([record]) => record?.round ?? Infinity));
    const first = Math.max(oldest, status.round - Number(this.span.value));
    this.range = this.zoomed ?? [first, Math.max(status.round, first + MIN_ROUNDS_SHOWN)];

    const coordinates = samples.at(-1)?.allocation.find((values) => values) ?? [];
    this.coordinate.parentElement!.hidden = coordinates.length < 2;
    offer(
      this.coordinate,
      coordinates.map((_, d) => [d, swarm.news.times?.[d] ?? `${d + 1} of ${status.dimension}`]),
      focus.coordinate,
    );

    // An empty entry breaks the lines where nobody watched.
    const breaksAt = (at: number): boolean =>
      at > 0 && samples[at].afterGap && samples[at].round - samples[at - 1].round > MAX_ROUNDS_BRIDGED;
    const entries = samples.flatMap((sample, at) => (breaksAt(at) ? [{ round: sample.round - 0.5 }, sample] : [sample]));
    const rounds = entries.map(({ round }) => round);
    const sampled = (label: string, colour: () => string, valueOf: (sample: Sample) => number | null | undefined): Line => ({
      label,
      colour,
      rounds,
      values: entries.map((entry) => ('cost' in entry ? valueOf(entry) : null)),
    });
    const byAgent = (valueOf: (sample: Sample, agent: number) => number | null | undefined): Line[] =>
      status.members.map(({ id }, agent) => ({
        ...sampled(
          id,
          () => agentColour(agent),
          (sample) => valueOf(sample, agent),
        ),
        faint: (focus.agent ?? agent) !== agent,
      }));
    const audited = { rounds: audits.map(({ round }) => round), values: audits.map(({ residual }) => residual) };
    const excuse = samples.length === 1 && rounds[0] > oldest + MIN_ROUNDS_SHOWN ? UNRECALLED : '';

    const line = (label: string, name: string, valueOf: Parameters<typeof sampled>[2]): Line => sampled(label, () => colour(name), valueOf);
    const tracks = status.algorithm?.track !== undefined;
    this.balance.chart.hidden = this.price.chart.hidden = !tracks;
    if (tracks) {
      const d = focus.coordinate;
      // A sample has a demand only if no agent is missing from it.
      const supply = ({ demand, allocation }: Sample): number | undefined =>
        demand && allocation.reduce((sum, own) => sum + (own?.[d] ?? 0), 0);
      this.balance.show([line('demand', 'muted', ({ demand }) => demand?.[d]), line('supply', 'accent', supply)], excuse);
      this.price.show([line('price', 'fire', ({ price }) => price?.[d])], excuse);
    }
    this.residual.show([
      line('estimate', 'setup', ({ residual }) => residual),
      { label: 'audit', colour: () => colour('accent'), ...audited, dots: audits.length < 150 },
    ]);
    this.allocations.show(
      byAgent(({ allocation }, agent) => allocation[agent]?.[focus.coordinate]),
      excuse,
    );
    this.cost.show([line('cost', 'accent', ({ cost }) => cost)], excuse);
    const hasEta = samples.some(({ eta }) => eta.some(Boolean));
    this.eta.chart.hidden = !hasEta;
    if (hasEta)
      this.eta.show(
        byAgent(({ eta }, agent) => eta[agent]),
        excuse,
      );
    this.raster.show(swarm, focus);
    this.switching.show(swarm);
  }
}

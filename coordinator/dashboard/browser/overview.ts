import type { Drawing } from '../../../src/display/overview/figures.js';
import type { Period } from '../../../src/display/overview/periods.js';
import type { Result } from '../../../src/solver/result.js';
import { call } from './api.js';
import { byId, html, paint, setText, svg } from './dom.js';
import { GridView } from './grid.js';
import { drawingsOf, periodsOf, scheduleByRound } from './pictures.js';
import type { Swarm } from './swarm.js';

const LEAST_WIDTH = 400;
const GAP = 16;
const RETRY_MS = 1000;

/** What the swarm has found. Only one at rest has a result, so the last stays up, dimmed, while it runs again. */
export class Overview {
  private readonly holder = byId('answer-charts');
  private readonly grid = new GridView();
  private swarm: Swarm | undefined;
  private result: Result | undefined;
  private periods: Period[] = [];
  private fetching = false;
  private drawn: unknown[] = [];

  constructor() {
    addEventListener('resize', () => this.draw());
  }

  show(swarm: Swarm): void {
    if (swarm !== this.swarm) this.take(undefined);
    this.swarm = swarm;
    void this.fetchResult();
    this.draw();
  }

  /** Whether the result in hand is that of the rest in which the swarm is. */
  private get isPresent(): boolean {
    const { result, swarm } = this;
    const { phase, regroupings } = swarm!.status;
    return phase === 'resting' && result?.regroupings === regroupings && result.rounds === swarm!.news.solution?.rounds;
  }

  /** The coordinator has a rest's result only once it has counted the bytes, and no news tells of that. */
  private async fetchResult(): Promise<void> {
    if (this.fetching) return;
    this.fetching = true;
    while (this.swarm!.status.phase === 'resting' && this.swarm!.news.solution && !this.isPresent) {
      const result = await call<Result>('GET', 'result').catch(() => undefined);
      if (result) this.take(result);
      this.draw();
      if (!this.isPresent) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
    this.fetching = false;
  }

  private take(result: Result | undefined): void {
    [this.result, this.periods] = [result, result ? periodsOf(result) : []];
    this.grid.show(this.periods);
  }

  /** A swarm that tracks has its outputs in the samples, as it goes. */
  private tracked(width: number): Drawing[] {
    const { status, samples, news } = this.swarm!;
    if (status.algorithm?.track === undefined || status.dimension > 1 || samples.length < 2) return [];
    const rows = samples.map(({ round, allocation, demand }) => ({
      round,
      demand: demand?.[0],
      plants: status.members.map(({ id }, agent) => ({
        id,
        carrier: news.carriers?.[agent] ?? undefined,
        output: allocation[agent]?.[0] ?? NaN,
      })),
    }));
    return [scheduleByRound(rows, news, width)];
  }

  private draw(): void {
    const { swarm, result, holder } = this;
    if (!swarm) return;
    const { status, samples } = swarm;
    const tracks = status.algorithm?.track !== undefined;
    const { isPresent } = this;
    byId('grid').classList.toggle('stale', !isPresent);
    holder.classList.toggle('stale', !isPresent && !tracks);
    const verdict = !isPresent ? 'as it was when the swarm last came to rest' : result?.status === 'converged' ? '' : 'not an optimum';
    setText(byId('answer-note'), tracks ? 'as it follows the demand, with no claim of an optimum' : verdict);

    const room = byId('figures').clientWidth - 2 * GAP;
    const inputs = [result, room, tracks && samples];
    if (inputs.every((input, k) => input === this.drawn[k])) return;
    this.drawn = inputs;
    const drawingsAt = (width: number): Drawing[] => {
      const live = this.tracked(width);
      return live.length > 0 || !result ? live : drawingsOf(this.periods, result.units, width);
    };
    const whole = drawingsAt(room);
    const columns = Math.max(1, Math.min(whole.length === 4 ? 2 : whole.length, Math.floor(room / LEAST_WIDTH)));
    const width = Math.floor((room - GAP * (columns - 1)) / columns);
    byId('answer').hidden = whole.length === 0;
    holder.replaceChildren(
      ...(columns > 1 ? drawingsAt(width) : whole).map(({ name, title, caption, picture }) => {
        const chart = svg('svg', { role: 'img', 'aria-label': title, width });
        paint(chart, picture, width);
        return html(
          'figure',
          { id: name },
          html('figcaption', {}, html('h3', {}, title), html('span', { title: caption }, caption)),
          chart,
        );
      }),
    );
  }
}

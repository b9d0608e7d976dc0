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

/** What the swarm has found. Only one at rest has a result, so the last stays up, dimmed, while it runs again. */
export class Overview {
  private readonly holder = byId('answer-charts');
  private readonly grid = new GridView();
  private swarm: Swarm | undefined;
  private result: Result | undefined;
  private periods: Period[] = [];
  /** The rest whose result was last asked for. */
  private asked = '';
  private drawn: unknown[] = [];

  constructor() {
    addEventListener('resize', () => this.draw());
  }

  show(swarm: Swarm): void {
    if (swarm !== this.swarm) this.take(undefined);
    this.swarm = swarm;
    const { phase, regroupings, round } = swarm.status;
    const rest = phase === 'resting' && swarm.news.solution ? `${regroupings} ${round}` : undefined;
    if (rest && rest !== this.asked) {
      this.asked = rest;
      // Between the periods of a profile there may be no result yet. The next news asks again.
      call<Result>('GET', 'result').then(
        (result) => (this.take(result), this.draw()),
        () => (this.asked = ''),
      );
    }
    this.draw();
  }

  private take(result: Result | undefined): void {
    if (!result) this.asked = '';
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
    const isPresent =
      status.phase === 'resting' && result?.regroupings === status.regroupings && result.rounds === swarm.news.solution?.rounds;
    byId('grid').classList.toggle('stale', !isPresent);
    holder.classList.toggle('stale', !isPresent && !tracks);
    const verdict = !isPresent ? 'as it was when the swarm last came to rest' : result.status === 'converged' ? '' : 'not an optimum';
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

import type { Update } from '../../telemetry/update.js';
import { call, Refusal } from './api.js';
import { Swarm } from './swarm.js';

const BUSY_MS = 100;
/** A large swarm's news takes longer to write and to draw. */
const BUSY_MS_PER_AGENT = 5;
const QUIET_MS = 1000;
/** How long the coordinator may hold a request while it has no news. Silent rounds are none, but the page should count them. */
const WAIT_SECONDS = { running: 3, still: 25 };

export interface FeedListener {
  onUpdate(swarm: Swarm, hasNews: boolean): void;
  onLost(reason: 'unreachable' | 'refused'): void;
}

/** Asks for news, one request at a time, and only while the page can be seen. */
export class Feed {
  private swarm = new Swarm();
  private last: Update | undefined;
  private run: number | undefined;
  private wake = (): void => {};

  constructor(private readonly listener: FeedListener) {
    document.addEventListener('visibilitychange', () => this.hurry());
  }

  hurry(): void {
    this.wake();
  }

  async follow(): Promise<never> {
    for (;;) {
      if (!document.hidden) await this.poll();
      const busyMs = Math.max(BUSY_MS, BUSY_MS_PER_AGENT * (this.last ? this.swarm.status.agents : 0));
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        setTimeout(resolve, this.last && !document.hidden ? Math.min(busyMs, QUIET_MS) : QUIET_MS);
      });
    }
  }

  private async poll(): Promise<void> {
    const { last, swarm } = this;
    let update: Update;
    const wait = last ? WAIT_SECONDS[swarm.status.phase === 'running' && !swarm.status.paused ? 'running' : 'still'] : 0;
    try {
      const query = last ? `?from=${swarm.resumeFrom}&seen=${last.version}&wait=${wait}` : '';
      update = await call<Update>('GET', `telemetry${query}`, undefined, wait);
    } catch (error) {
      this.last = undefined;
      return this.listener.onLost(error instanceof Refusal && error.status === 401 ? 'refused' : 'unreachable');
    }
    // A coordinator that has restarted may be in an earlier round, so it is asked for all that it has.
    if (last && update.life !== last.life) return void (this.last = undefined);
    if (update.run !== this.run) this.swarm = new Swarm();
    this.run = update.run;
    this.last = update;
    this.swarm.totals = update;
    if (update.news) this.swarm.take(update.news);
    this.listener.onUpdate(this.swarm, update.news !== undefined);
  }
}

import type { Registry } from 'prom-client';
import { statusOf } from '../../src/solver/view.js';
import type { CoordinatorRuntime } from '../runtime.js';
import { Backfill } from './backfill.js';
import { Counters } from './counters.js';
import type { History } from './history.js';
import { Recaller } from './recaller.js';
import { type Rest, restOf } from './rest.js';
import { SampleStore } from './sample-store.js';
import { Sampler } from './sampler.js';
import { type Traffic, trafficOf } from './traffic.js';
import { type Update, updateOf } from './update.js';

/** Answers those who watch. Everything is pulled, so a watcher that stalls simply stops costing anything. */
export class Observer {
  private readonly store = new SampleStore();
  private readonly sampler: Sampler;
  private readonly counters: Counters;
  private readonly recaller: Recaller;
  private readonly backfill: Backfill;

  constructor(
    private readonly runtime: CoordinatorRuntime,
    private readonly history: History,
  ) {
    this.sampler = new Sampler(runtime.host, this.store);
    this.counters = new Counters(runtime.options.saved !== undefined);
    this.recaller = new Recaller(runtime.host);
    this.backfill = new Backfill(runtime.machine.state, this.store, this.recaller);
  }

  async update(from: number, seen: string | null): Promise<Update> {
    const { sampler, store, backfill } = this;
    await sampler.sampleIfDue();
    await backfill.fill();
    return updateOf(
      this.runtime,
      this.history,
      { samples: store.samples, probes: sampler.probes, filledTo: backfill.filledTo },
      from,
      seen,
    );
  }

  rest(): Promise<Rest> {
    return restOf(this.runtime, this.recaller);
  }

  /** Asks the agents even at rest, when only heartbeats add to their counts. */
  async traffic(): Promise<Traffic> {
    await this.sampler.sample();
    return trafficOf(this.runtime, this.history);
  }

  async metrics(): Promise<Registry> {
    const { runtime, sampler } = this;
    const { registryOf } = await import('./metrics.js');
    await sampler.sampleIfMoved();
    const registry = registryOf(
      statusOf(runtime.machine),
      trafficOf(runtime, this.history),
      this.store.samples.at(-1)?.cost ?? null,
      this.counters,
    );
    if (sampler.probes > 0) this.counters.catchingUp = false;
    return registry;
  }
}

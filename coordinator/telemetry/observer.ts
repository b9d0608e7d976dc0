import { setTimeout as sleep } from 'node:timers/promises';
import type { Registry } from 'prom-client';
import type { TrueState } from '../../src/program/true-state.js';
import { statusOf } from '../../src/solver/view.js';
import { HttpError } from '../http/route.js';
import type { CoordinatorRuntime } from '../runtime.js';
import { Backfill } from './backfill.js';
import { Counters } from './counters.js';
import type { History } from './history.js';
import { Recaller } from './recaller.js';
import { type Rest, restOf } from './rest.js';
import { SampleStore } from './sample-store.js';
import { Sampler } from './sampler.js';
import { stateOf } from './state.js';
import { type Traffic, trafficOf } from './traffic.js';
import { gistOf, type Update, updateOf } from './update.js';

/** How often a request that is held open looks for news. */
const LOOK_EVERY_MS = 100;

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
    this.sampler = new Sampler(runtime.host, this.store, history);
    this.counters = new Counters(runtime.options.saved !== undefined);
    this.recaller = new Recaller(runtime.host);
    this.backfill = new Backfill(runtime.machine.state, this.store, this.recaller);
  }

  /** While it `mayWait`, the answer is held back until there is more news than that rounds have passed. */
  async update(from: number, seen: string | null, mayWait: () => boolean): Promise<Update> {
    const { runtime, sampler, store, backfill } = this;
    for (; ; await sleep(LOOK_EVERY_MS)) {
      await sampler.sampleIfDue();
      await backfill.fill();
      if (!mayWait() || !seen?.startsWith(gistOf(statusOf(runtime.machine), sampler.probes, backfill.filledTo))) break;
    }
    return updateOf(runtime, this.history, { samples: store.samples, probes: sampler.probes, filledTo: backfill.filledTo }, from, seen);
  }

  /** An agent accepts a change before the coordinator hears of it, so a rest may be over already. */
  async state(): Promise<TrueState> {
    if (this.runtime.machine.phase === 'resting' && !(await this.recaller.flush()))
      throw new HttpError(503, 'An agent does not answer, so the state of the last rest may be out of date. Try again.');
    return stateOf(this.runtime);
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

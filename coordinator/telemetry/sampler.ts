import { setTimeout as sleep } from 'node:timers/promises';
import type { HostedCoordinator } from '../../src/host/coordinator.js';
import { snapshot } from '../../src/solver/payloads.js';
import type { History } from './history.js';
import type { SampleStore } from './sample-store.js';
import { sampleOf } from './sample.js';

/** However many watch, probes are this far apart, and further in a large swarm. */
const MIN_INTERVAL_MS = 100;
const INTERVAL_MS_PER_AGENT = 5;
const PATIENCE_MS = 2500;
const CHECK_EVERY_MS = 4;
/** An open dashboard asks more often than this, even at rest. */
const GAP_MS = 3000;

/** Probes the agents on behalf of those who ask. It has no timer of its own, so without a request nothing flows. */
export class Sampler {
  /** How many probes have been sent. */
  probes = 0;
  /** All who ask share one probe, so at most one is ever under way. */
  private underWay: Promise<void> | undefined;
  private sampledMoment: string | undefined;
  private nextProbeAtMs = 0;
  private watchedAtMs = 0;
  private inGap = false;

  constructor(
    private readonly host: HostedCoordinator,
    private readonly store: SampleStore,
    private readonly history: History,
  ) {}

  /** Takes a sample if the swarm has moved since the last, and that was long enough ago. */
  async sampleIfDue(): Promise<void> {
    this.noteRequest();
    await (performance.now() >= this.nextProbeAtMs ? this.sampleIfMoved() : this.underWay);
    this.watchedAtMs = performance.now();
  }

  /** Takes a sample if the swarm has moved since the last, waiting for its turn. */
  async sampleIfMoved(): Promise<void> {
    await (this.moment === this.sampledMoment ? this.underWay : this.sample());
  }

  /** Takes a sample in any case, waiting for its turn. */
  sample(): Promise<void> {
    this.noteRequest();
    return (this.underWay ??= this.probe().finally(() => (this.underWay = undefined)));
  }

  private noteRequest(): void {
    this.inGap ||= performance.now() - this.watchedAtMs > GAP_MS && this.moment !== this.sampledMoment;
  }

  /** Changes whenever an iterate may have. But little moves in silent rounds, so they count only each time that the silence doubles. */
  private get moment(): string {
    const { phase, state, pacing } = this.host.machine;
    const { spokeAt } = this.history;
    const time = phase === 'running' && !pacing.paused ? `${spokeAt}+${Math.clz32(state.round - spokeAt)}` : state.round;
    return `${phase} ${state.epochNumber} ${time}`;
  }

  private async probe(): Promise<void> {
    const { machine } = this.host;
    if (performance.now() < this.nextProbeAtMs) await sleep(this.nextProbeAtMs - performance.now());
    // Between epochs the agents have no iterate to show.
    if (machine.phase !== 'running' && machine.phase !== 'resting') return;
    const { state } = machine;
    const { round, roster } = state;
    const { moment } = this;
    const earlier = new Map(roster.present.filter(({ online }) => online).map((member) => [member, member.snapshot]));
    const allAnswered = (): boolean => [...earlier].every(([member, before]) => member.snapshot !== before || !member.online);

    this.probes++;
    this.host.drive(() => machine.probe());
    for (const giveUpAtMs = performance.now() + PATIENCE_MS; !allAnswered() && performance.now() < giveUpAtMs;) await sleep(CHECK_EVERY_MS);
    this.nextProbeAtMs = performance.now() + Math.max(MIN_INTERVAL_MS, INTERVAL_MS_PER_AGENT * earlier.size);
    this.sampledMoment = allAnswered() ? moment : undefined;
    const answers = roster.members.map((member) =>
      earlier.has(member) && member.snapshot !== earlier.get(member) ? snapshot.unpack(member.snapshot!.snapshot) : undefined,
    );
    this.store.append({ ...sampleOf(state, round, answers), afterGap: this.inGap });
    this.inGap = false;
  }
}

import { setImmediate, setTimeout } from 'node:timers/promises';
import { seededRandom } from '../math/random.js';
import { RunError } from '../output/errors.js';
import { DEFAULT_TIMING, LONGEST_RETRY_MS } from '../protocol/timing.js';
import { bytesOf, withoutTelemetry } from '../protocol/traffic.js';
import type { Holding } from '../solver/memory.js';
import { assembleResult, type Outcome, type Result } from '../solver/result.js';
import type { RunSettings } from '../solver/settings.js';
import { ANSWER_MS, SimAgent } from './agent.js';
import { type CoordinatorObservers, SimCoordinator } from './coordinator.js';
import { type NetworkOptions, SimNetwork } from './network.js';

const NETWORK_STREAM = -2;
const EVENTS_BETWEEN_YIELDS = 100_000;
/** A connection that has fallen silent has missed a heartbeat by this many intervals. */
const BEATS_TO_NOTICE = 3;

export interface SimOptions extends NetworkOptions, CoordinatorObservers {
  serve?: boolean;
  /** A pace makes virtual time pass no faster than real time. */
  roundMs?: number;
  heartbeatMs?: number;
}

/** The production code of a whole swarm, in one process, on a network that replays from the seed. */
export class SimSwarm {
  readonly network: SimNetwork;
  readonly coordinator: SimCoordinator;
  readonly agents = new Map<string, SimAgent>();
  /** The latest outcome that nobody has taken yet. */
  private outcome: Outcome | undefined;
  /** Within this long of any event, a silent connection has been noticed and every lost one has been dialled again. */
  private readonly settleMs: number;
  private idleCheckAt = 0;

  constructor(
    settings: RunSettings,
    holdings: readonly Holding[],
    readonly options: SimOptions = {},
  ) {
    const { serve, roundMs, heartbeatMs, latencyMs = 0 } = options;
    // An agent keeps the default interval until it is welcomed.
    const longestBeatMs = Math.max(heartbeatMs ?? 0, DEFAULT_TIMING.heartbeatMs);
    this.settleMs = Math.max(BEATS_TO_NOTICE * longestBeatMs, ANSWER_MS + LONGEST_RETRY_MS) + latencyMs;
    this.network = new SimNetwork(options, seededRandom(settings.seed, NETWORK_STREAM));
    this.network.roundsOverlap = settings.algorithm.sync === 'neighbours';
    const setup = { settings, ids: holdings.map(({ spec }) => spec.id), serve, roundMs, heartbeatMs };
    this.coordinator = new SimCoordinator(this.network, setup, options, (outcome) => (this.outcome = outcome));
    this.coordinator.boot();
    for (const holding of holdings) this.add(holding);
  }

  add(holding: Holding): SimAgent {
    const agent = new SimAgent(holding, this);
    this.agents.set(agent.name, agent);
    agent.boot();
    return agent;
  }

  /** Every byte so far but telemetry. */
  get bytesSoFar(): number {
    return withoutTelemetry(bytesOf(this.network.written));
  }

  /** Runs until the swarm reports. Returns undefined once nothing is left to happen before `untilMs` but heartbeats and futile dialling. */
  async run(untilMs = Infinity): Promise<Outcome | undefined> {
    const { network } = this;
    const { clock } = network;
    const realZero = performance.now() - clock.now;
    // The caller may have done anything since the last run.
    clock.activeAt = clock.now;
    for (let events = 0; !this.outcome;) {
      const delivered = network.mailboxes.deliver();
      if (delivered === 0) {
        if (this.isIdle()) {
          const { nextActiveAt } = clock;
          if (nextActiveAt === undefined || nextActiveAt > untilMs) return undefined;
          clock.suspendBackgroundUntil(nextActiveAt);
        }
        const { nextAt } = clock;
        if (nextAt === undefined || nextAt > untilMs) return undefined;
        if (this.options.roundMs && nextAt > clock.now) await setTimeout(realZero + nextAt - performance.now());
        clock.ringNext();
      }
      events += delivered + 1;
      if (events < EVENTS_BETWEEN_YIELDS) continue;
      // Lets signals and the progress line through.
      await setImmediate();
      events = 0;
    }
    const { outcome } = this;
    this.outcome = undefined;
    return outcome;
  }

  resultOf(outcome: Outcome | undefined, seconds: Result['seconds']): Result {
    if (!outcome) throw new RunError('The simulated swarm stalled, which is a fault in allot. Please report it with the scenario.');
    return assembleResult(outcome, { pid: 0, ...this.coordinator.host.traffic, accounting: 'computed', seconds });
  }

  /** Whether heartbeats and dialling have settled into a state that they will not leave by themselves, so that they can be skipped. */
  private isIdle(): boolean {
    const { now, activeAt } = this.network.clock;
    if (now <= activeAt + this.settleMs || now < this.idleCheckAt) return false;
    if (this.network.healthy) return true;
    // Looking at every connection after every heartbeat would take quadratic time.
    this.idleCheckAt = now + this.settleMs / BEATS_TO_NOTICE;
    return false;
  }
}

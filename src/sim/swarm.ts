import { setImmediate, setTimeout } from 'node:timers/promises';
import { RunError } from '../errors.js';
import { seededRandom } from '../math/random.js';
import type { Holding } from '../protocol/agent/memory.js';
import type { CoordinatorHost } from '../protocol/coordinator/host.js';
import { assembleResult, type Outcome, type Result } from '../protocol/result.js';
import type { RunSettings } from '../protocol/settings.js';
import { addCounts, bytesOf } from '../protocol/traffic.js';
import { SimAgent } from './agent.js';
import { SimCoordinator } from './coordinator.js';
import { Network, type NetworkOptions } from './network.js';

const NETWORK_STREAM = -2;
const EVENTS_BETWEEN_BREATHS = 100_000;

export interface SimOptions extends NetworkOptions, Pick<CoordinatorHost, 'onRound' | 'onTrace'> {
  serve?: boolean;
  /** A pace makes virtual time pass no faster than real time. */
  roundMs?: number;
  onLog?: CoordinatorHost['log'];
}

/** The production state machines of a whole swarm, in one process, on a network that replays from the seed. */
export class SimSwarm {
  readonly network: Network;
  readonly coordinator: SimCoordinator;
  readonly agents = new Map<string, SimAgent>();
  /** The latest outcome that nobody has taken yet. */
  private outcome: Outcome | undefined;

  constructor(
    settings: RunSettings,
    holdings: readonly Holding[],
    readonly options: SimOptions = {},
  ) {
    this.network = new Network(options, seededRandom(settings.seed, NETWORK_STREAM));
    this.coordinator = new SimCoordinator(
      settings,
      holdings.map(({ spec }) => spec.id),
      this,
    );
    this.coordinator.boot();
    for (const holding of holdings) this.add(holding);
  }

  add(holding: Holding): SimAgent {
    const agent = new SimAgent(holding, this);
    this.agents.set(agent.name, agent);
    agent.boot();
    return agent;
  }

  onOutcome(outcome: Outcome, last: boolean): void {
    this.outcome = outcome;
    if (last) this.coordinator.exit();
  }

  /** Every byte so far but telemetry. */
  get bytesSoFar(): number {
    const written = [...this.agents.values()].flatMap((agent) => [agent.controlCounts, ...agent.tallies().map(({ counts }) => counts)]);
    const { total, telemetry } = bytesOf(addCounts(written, [this.coordinator.endpoint.counts]));
    return total - telemetry;
  }

  /** Runs until the swarm reports, or returns undefined once nothing is left to happen before `untilMs`. */
  async run(untilMs = Infinity): Promise<Outcome | undefined> {
    const { network } = this;
    const { clock } = network;
    const realZero = performance.now() - clock.now;
    for (let events = 0; !this.outcome;) {
      const delivered = network.mailboxes.deliver();
      if (delivered === 0) {
        const { nextAt } = clock;
        if (nextAt === undefined || nextAt > untilMs) return undefined;
        if (this.options.roundMs && nextAt > clock.now) await setTimeout(realZero + nextAt - performance.now());
        clock.ringNext();
      }
      events += delivered + 1;
      if (events < EVENTS_BETWEEN_BREATHS) continue;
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
    const received = outcome.members.map(({ id }) => this.agents.get(id)?.controlCounts);
    return assembleResult(outcome, { pid: 0, sent: this.coordinator.endpoint.counts, received, accounting: 'computed', seconds });
  }
}

/** `allot/agent`: an agent inside your own program. */
import { InputError } from '../src/output/errors.js';
import { createLog, type Log } from '../src/output/log.js';
import { keyFromText } from '../src/net/keys.js';
import { parseSocketUrl, readTls, type TlsFiles } from '../src/net/settings.js';
import type { AgentInput } from '../src/scenario/input.js';
import { resolveAgent } from '../src/scenario/resolve-agent.js';
import { addressesOf } from './addresses.js';
import type { AgentChanges } from './amend.js';
import { AgentRuntime } from './runtime.js';

export type { AgentChanges, AgentInput };

export interface AgentOptions {
  /** This agent's slice, as it would stand in a scenario's `agents`. */
  agent: AgentInput & { id: string };
  /** Needed only if the slice gives every vector as one number and the swarm's dimension is not 1. */
  dimension?: number;
  /** The coordinator's URL. */
  coordinator: string;
  /** What `allot ctl invite ID` prints. */
  key: string;
  /** As the flags `--listen`, `--advertise` and `--state` of `allot-agent`. */
  listen?: string;
  advertise?: string;
  stateDir?: string;
  tls?: TlsFiles;
  /** Called each time the swarm comes to rest at an optimum. */
  onAllocation?: (allocation: number[], price: number[]) => void;
  /** Called if a change that was accepted is taken back, because it made the agent's cost module fail in a serving swarm. */
  onWithdrawal?: (changes: AgentChanges, error: Error) => void;
  /** By default, JSON lines on stderr. */
  log?: Log;
}

export interface Agent {
  /** Resolves once the change is accepted, and synced to `stateDir`; the new allocation follows through `onAllocation`. */
  change(changes: AgentChanges): Promise<void>;
  /** Announces the agent's departure, with its demand, and waits to be let go. */
  leave(): Promise<void>;
  /** Stops without telling the swarm. The swarm waits for this agent to come back. */
  stop(): void;
  /** Settles when the agent's part in the run is over. */
  readonly ended: Promise<void>;
}

export async function startAgent(options: AgentOptions): Promise<Agent> {
  const spec = resolveAgent(options.agent, { dimension: options.dimension });
  const coordinator = parseSocketUrl(options.coordinator, 'coordinator');
  const key = keyFromText(String(options.key));
  if (!key) throw new InputError('key: it must be the 64 hexadecimal digits that `allot ctl invite ID` prints');
  const runtime = await AgentRuntime.start({
    spec,
    coordinator,
    key: () => key,
    ...addressesOf(coordinator, options.listen, options.advertise),
    stateDir: options.stateDir,
    tls: readTls(options.tls),
    log: options.log ?? createLog(spec.id),
    embedded: true,
    onOptimum: options.onAllocation,
    onWithdrawal: options.onWithdrawal,
  });
  return {
    change: (changes) => runtime.change(changes),
    leave() {
      runtime.host.machine.leave();
      return runtime.ended;
    },
    stop: () => runtime.host.stop(),
    ended: runtime.ended,
  };
}

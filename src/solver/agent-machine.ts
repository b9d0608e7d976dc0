/** The agent's state machine, which real processes and the simulator both run: the protocol, with the solver filled in. */
import { AgentProtocol } from '../protocol/agent/machine.js';
import type { LinkMemory } from '../protocol/agent/settlement.js';
import { type AgentHost, OwnSolver, type SavedSolver } from './agent-solver.js';
import type { Holding, Memory } from './memory.js';

export interface AgentCheckpoint extends SavedSolver {
  /** Undefined if the agent was changed before any run welcomed it. */
  run?: number;
  memory: Memory & LinkMemory;
}

export class AgentMachine extends AgentProtocol {
  readonly own: OwnSolver;

  constructor(slice: Holding, host: AgentHost, restored?: AgentCheckpoint) {
    const own = new OwnSolver(slice, host, restored);
    super(own, host, restored);
    this.own = own;
  }

  checkpoint(): AgentCheckpoint | undefined {
    const { run, memory } = this.save();
    if (run === undefined && !this.own.state.amended) return undefined;
    const saved = this.own.save();
    return { ...saved, run, memory: { ...saved.memory, ...memory } };
  }

  get held(): Holding {
    return this.own.held;
  }

  /** What a fresh run would start from. */
  get opening(): Holding {
    return this.own.state.unseen ?? this.own.slice;
  }

  /** Unless the swarm tracks, the report brings on a new epoch, in which the change counts. */
  change(holding: Holding, unseen?: Holding): void {
    if (this.own.change(holding, unseen)) this.wake();
    else this.report();
  }
}

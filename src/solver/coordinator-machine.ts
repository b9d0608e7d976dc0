/** The coordinator's state machine, which real processes and the simulator both run: the protocol, with the solver filled in. */
import { type CoordinatorOptions, CoordinatorProtocol } from '../protocol/coordinator/machine.js';
import type { Solution } from './result.js';
import type { RunSettings } from './settings.js';
import { type CoordinatorCheckpoint, RunState } from './state.js';
import { type CoordinatorHost, RunSupervisor, type SupervisorOptions } from './supervisor.js';

export class CoordinatorMachine extends CoordinatorProtocol<RunState> {
  constructor(settings: RunSettings, saved: CoordinatorCheckpoint, host: CoordinatorHost, options: CoordinatorOptions & SupervisorOptions) {
    const state = new RunState(saved, settings);
    super(state, new RunSupervisor(state, host, options), host, options);
  }

  /** Tells the true imbalance and a bound on the cost gap, as soon as the swarm has rounds running or a rest. It changes no iterate. */
  enquire(listener: (state: Solution) => void): void {
    const { state } = this;
    if (state.phase === 'resting' && state.solution) return listener(state.solution);
    state.enquirers.add(listener);
    state.epoch?.requestAudit(false);
  }
}

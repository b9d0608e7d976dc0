import type { Phase } from '../protocol/coordinator/state.js';
import type { CoordinatorMachine } from './coordinator-machine.js';

export interface Progress {
  phase: Phase;
  round: number;
  broadcasts: number;
  /** The swarm's own bound on its relative error, at the last audit. */
  residual: number | null;
  agentsOnline: number;
  agents: number;
}

export const PROGRESS_INTERVAL_MS = 200;

export function progressOf({ phase, state }: CoordinatorMachine): Progress {
  const { present } = state.roster;
  return {
    phase,
    round: state.round,
    broadcasts: state.broadcasts,
    residual: state.method?.residual?.value ?? null,
    agentsOnline: present.filter((member) => member.online).length,
    agents: present.length,
  };
}

import type { CoordinatorMachine, Phase } from '../protocol/coordinator/machine.js';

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
    residual: state.epoch?.stoppingRule.residual?.value ?? null,
    agentsOnline: present.filter((member) => member.online).length,
    agents: present.length,
  };
}

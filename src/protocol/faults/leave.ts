import { inOneRound } from './kind.js';

/** An agent's announced departure. It changes the membership, so the coordinator's machine carries it out. If `awaited`, the run does not end before it. */
export const leave = {
  category: 'departure' as const,
  ...inOneRound({
    type: 'leave',
    keys: ({ agent, flag }) => ({ agent, awaited: flag.optional() }),
    resolve: ({ type, agent, awaited }, check) => ({ type, agent: check.agent(agent), ...(awaited && { awaited }) }),
    label: ({ agent }) => `Departure of ${agent}`,
  }),
};

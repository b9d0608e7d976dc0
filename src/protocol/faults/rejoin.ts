import { inOneRound } from './kind.js';

/** Brings back an agent that has left. Its process stays up in between, with no links. */
export const rejoin = {
  category: 'departure' as const,
  ...inOneRound({
    type: 'rejoin',
    keys: ({ agent }) => ({ agent }),
    resolve: ({ type, agent }, check) => ({ type, agent: check.agent(agent) }),
    label: ({ agent }) => `Return of ${agent}`,
  }),
};

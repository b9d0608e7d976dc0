import { plural } from '../../output/format.js';
import { announcedFault } from './kind.js';
import { among } from './parts.js';

/** Every agent keeps so many rounds of each neighbour's prices. */
const MAX_ROUNDS = 1000;

/** Each direction delivers a fixed, seeded number of rounds late, from 0 to `rounds`. */
export const lag = announcedFault({
  type: 'lag',
  keys: ({ whole, links }) => ({ rounds: whole(0, MAX_ROUNDS).optional(), links: links.optional() }),
  resolve: ({ type, rounds = 3, links }, check) => ({ type, rounds, ...check.links(links) }),
  label: ({ rounds }) => `Messages up to ${plural(rounds, 'round')} late`,
  distortion: ({ rounds, links }) => ({ covers: among(links), lag: rounds }),
  command: { usage: 'lag <rounds>', summary: 'deliver messages up to so many rounds late', read: ([k], number) => ({ rounds: number(k) }) },
});

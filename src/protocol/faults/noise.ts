import { significant } from '../../output/format.js';
import { announcedFault } from './kind.js';
import { among } from './parts.js';

/** Gaussian noise on each number that is heard. */
export const noise = announcedFault({
  type: 'noise',
  keys: ({ nonNegative, links }) => ({ sigma: nonNegative, links: links.optional() }),
  resolve: ({ type, sigma, links }, check) => ({ type, sigma, ...check.links(links) }),
  label: ({ sigma }) => `Noise of ${significant(sigma, 3)}`,
  distortion: ({ sigma, links }) => ({ covers: among(links), noise: sigma }),
  command: {
    usage: 'noise <sigma>',
    summary: 'add Gaussian noise to what is heard',
    read: ([sigma], number) => ({ sigma: number(sigma) }),
  },
});

import { announcedFault } from './kind.js';
import { among, percent } from './parts.js';

/** Each message is lost on its own, and its sender does not know. */
export const drop = announcedFault({
  type: 'drop',
  keys: ({ share, links }) => ({ probability: share.optional(), links: links.optional() }),
  resolve: ({ type, probability = 0.1, links }, check) => ({ type, probability, ...check.links(links) }),
  label: ({ probability }) => `${percent(probability)} of messages lost`,
  distortion: ({ probability, links }) => ({ covers: among(links), drop: probability }),
  command: {
    usage: 'drop <probability>',
    summary: 'lose messages, unknown to their senders',
    read: ([p], number) => ({ probability: number(p) }),
  },
});

import { announcedFault, type NamedLink, TAMPER_SIGNALS } from './kind.js';

/** False data in what one direction of a `link` delivers, or in all that an `agent` does. */
export const tamper = announcedFault({
  type: 'tamper',
  keys: ({ link, agent, choice, finite }) => ({
    link: link.optional(),
    agent: agent.optional(),
    signal: choice(TAMPER_SIGNALS).optional(),
    amount: finite.optional(),
  }),
  resolve({ type, link, agent, signal = 'bias', amount }, check) {
    if ((link === undefined) === (agent === undefined))
      check.fail([], 'give either the link [from, to] or the agent whose prices are false');
    if (amount === undefined && signal !== 'replay') check.fail(['amount'], 'is missing; give a number, in the units of the price');
    const where: { link?: NamedLink; agent?: string } = link ? { link: check.link(link) } : { agent: check.agent(agent!) };
    return { type, ...where, signal, amount: amount ?? 0 };
  },
  label: ({ link, agent, signal }) => `False data (${signal}) ${link ? `on ${link.join(' → ')}` : `from ${agent}`}`,
  distortion: ({ link, agent, signal, amount }) => ({
    covers: (from, to) => (link ? from === link[0] && to === link[1] : from === agent),
    signal,
    amount,
  }),
  command: {
    usage: 'tamper <signal> <from> [to]',
    summary: `falsify what an agent delivers, to one neighbour or to all: ${TAMPER_SIGNALS.join(', ')}`,
    read: ([signal, from, to]) => ({ signal, ...(to === undefined ? { agent: from } : { link: [from, to] }) }),
    flags: [['--amount <price>', 'of the false data']],
  },
});

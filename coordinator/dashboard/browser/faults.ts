import type { Fault } from '../../../src/protocol/settings.js';
import type { Actions } from './actions.js';
import { byId, html } from './dom.js';
import { counted, grouped, linkName, listed, percent } from './format.js';
import type { Swarm } from './swarm.js';

function describe(fault: Fault): string {
  switch (fault.type) {
    case 'link-down':
      return `Cut ${linkName(fault.link)}`;
    case 'link-loss':
      return `${percent(fault.probability, 1)} link loss`;
    case 'burst-loss':
      return `${percent(fault.probability, 1)} link loss in bursts of ${counted(fault.length, 'round')}`;
    case 'dos':
      return `DoS for ${percent(fault.duty, 1)} of every ${counted(fault.period, 'round')}`;
    case 'partition':
      return `Partition ${fault.groups.map((group) => `{${listed(group, 3)}}`).join(' ')}`;
    case 'cut-busiest':
      return `Attack on the busiest ${counted(fault.count, 'link')}`;
    case 'reset':
      return `Reset ${linkName(fault.link)}`;
    case 'black-hole':
      return `Black hole ${fault.link.join(' → ')}`;
    case 'delay':
      return `Delay of ${fault.ms} ms on ${linkName(fault.link)}`;
    case 'leave':
      return `Departure of ${fault.agent}`;
    default:
      return `${{ jam: 'Jam', freeze: 'Freeze', kill: 'Crash' }[fault.type]} ${fault.agent ?? 'the coordinator'}`;
  }
}

export function showFaults({ faults, status: { round } }: Swarm, actions: Actions): void {
  const list = byId('faults');
  const entries = faults.map(({ id, fault }) => {
    const until = 'until' in fault && fault.until !== undefined ? `, until round ${grouped(fault.until)}` : '';
    const coming = fault.from > round;
    return {
      id,
      text: `${describe(fault)}${coming ? `, from round ${grouped(fault.from)}` : ''}${until}`,
      verb: coming ? 'Cancel' : 'Heal',
    };
  });
  // Rebuilding would take the focus from its buttons.
  if (list.dataset.entries === JSON.stringify(entries)) return;
  list.dataset.entries = JSON.stringify(entries);
  list.replaceChildren(
    ...entries.map(({ id, text, verb }) => {
      const button = html('button', { type: 'button', 'aria-label': `${verb}: ${text}` }, verb);
      button.onclick = () => actions.heal([id]);
      return html('li', {}, text, button);
    }),
  );
}

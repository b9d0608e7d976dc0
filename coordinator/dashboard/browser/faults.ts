import type { Actions } from './actions.js';
import { byId, html, setText } from './dom.js';
import { isDenial, labelOf } from './fault-label.js';
import { grouped, linkName } from './format.js';
import type { Swarm } from './swarm.js';

export function showFaults({ faults, status: { round, quarantined } }: Swarm, actions: Actions): void {
  const list = byId('faults');
  const found = quarantined.map(
    ({ link, cut }) => `False data on ${linkName(link)}, which is ${cut ? 'quarantined' : 'kept, being needed'}.`,
  );
  setText(byId('quarantined'), found.join(' '));
  const entries = faults.map(({ id, fault }) => {
    const until = 'until' in fault && fault.until !== undefined ? `, until round ${grouped(fault.until)}` : '';
    const coming = fault.from > round;
    return {
      id,
      text: `${labelOf(fault)}${coming ? `, from round ${grouped(fault.from)}` : ''}${until}`,
      denial: isDenial(fault),
      verb: coming ? 'Cancel' : 'Heal',
    };
  });
  // Rebuilding would take the focus from its buttons.
  if (list.dataset.entries === JSON.stringify(entries)) return;
  list.dataset.entries = JSON.stringify(entries);
  list.replaceChildren(
    ...entries.map(({ id, text, denial, verb }) => {
      const button = html('button', { type: 'button', 'aria-label': `${verb}: ${text}` }, verb);
      button.onclick = () => actions.heal([id]);
      const tag = denial ? [html('b', { class: 'denial', title: 'Denial of service' }, 'DoS')] : [];
      return html('li', {}, ...tag, html('span', {}, text), button);
    }),
  );
}

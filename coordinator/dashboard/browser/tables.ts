import type { Actions } from './actions.js';
import { byId, html, roveFocus, setText } from './dom.js';
import { grouped, linkName, significant } from './format.js';
import { type Focus, LINK_STATES, type Swarm } from './swarm.js';
import { agentColour } from './theme.js';

/** Rows stay from one update to the next, so that the focus and the scroll position do. */
function rowsOf(id: string, count: number, create: (position: number) => HTMLTableRowElement): HTMLTableRowElement[] {
  const body = byId<HTMLTableElement>(id).tBodies[0];
  if (body.rows.length !== count) {
    body.replaceChildren(...Array.from({ length: count }, (_, position) => create(position)));
    roveFocus([...body.querySelectorAll('button')]);
  }
  return [...body.rows];
}

const emptyCells = (count: number): HTMLElement[] => Array.from({ length: count }, () => html('td'));

export function showAgents(
  { status: { members, dimension }, samples, news }: Swarm,
  focus: Focus,
  toggleAgent: (agent: number) => void,
): void {
  const sample = samples.at(-1);
  const amounts = members.map((_, agent) => sample?.allocation[agent]?.[focus.coordinate]);
  const known = amounts.flatMap((amount) => amount ?? []);
  const low = Math.min(0, ...known);
  const range = Math.max(0, ...known) - low || 1;
  setText(
    byId('allocation-title'),
    dimension > 1 ? `Allocation, ${news.times?.[focus.coordinate] ?? `coordinate ${focus.coordinate + 1}`}` : 'Allocation',
  );

  const rows = rowsOf('agents', members.length, (agent) => {
    const name = html('td', {}, html('i', { class: 'swatch' }), html('span'));
    const row = html('tr', {}, name, html('td'), html('td', { class: 'gauge' }, html('i')), ...emptyCells(3));
    row.style.setProperty('--colour', agentColour(agent));
    row.onclick = () => toggleAgent(agent);
    return row;
  });
  rows.forEach((row, agent) => {
    const { id, state, broadcasts } = members[agent];
    const [name, stateCell, gauge, allocation, eta, count] = row.cells;
    const amount = amounts[agent] ?? 0;
    row.dataset.state = state;
    row.classList.toggle('chosen', agent === focus.agent);
    name.title = id;
    setText(name.lastElementChild!, id);
    setText(stateCell, state);
    const { style } = gauge.querySelector('i')!;
    style.marginLeft = `${(100 * (Math.min(0, amount) - low)) / range}%`;
    style.width = `${(100 * Math.abs(amount)) / range}%`;
    setText(allocation, significant(amounts[agent], 6));
    setText(eta, significant(sample?.eta[agent], 2));
    setText(count, grouped(broadcasts));
  });
}

export function showLinks({ links }: Swarm, actions: Actions): void {
  const rows = rowsOf('links', links.length, () => html('tr', {}, ...emptyCells(4), html('td', {}, html('button', { type: 'button' }))));
  rows.forEach((row, position) => {
    const link = links[position];
    const name = linkName(link.ends);
    const verb = link.state === 'cut' ? 'Heal' : 'Cut';
    row.dataset.state = link.state;
    row.cells[0].title = name;
    [name, LINK_STATES[link.state], grouped(link.data), grouped(link.total)].forEach((text, column) => setText(row.cells[column], text));
    const button = row.querySelector('button')!;
    setText(button, verb);
    button.ariaLabel = `${verb} ${name}`;
    button.onclick = () => actions.toggleLink(link);
  });
}

import type { Link } from '../../protocol/settings.js';
import { type Chart, label, pixel, shortened, stroke, WIDTH } from './canvas.js';
import { html } from './markup.js';

const MAX_COLUMNS = 3;
/** The least arc, in pixels, that a name needs. */
const ARC_PER_NAME = 24;

/** Each graph on a circle of its own, with the agents in the scenario's order, clockwise from the top. */
export function graphChart(ids: readonly string[], graphs: readonly (readonly Link[])[]): Chart {
  const columns = Math.min(graphs.length, MAX_COLUMNS);
  const cell = WIDTH / columns;
  const side = Math.min(cell, 270);
  const radius = side / 2 - (columns === 1 ? 22 : 30);
  const every = Math.ceil((ids.length * ARC_PER_NAME) / (2 * Math.PI * radius));
  const rowHeight = side + (graphs.length > 1 ? 24 : 4);
  const dot = pixel(Math.max(1, Math.min(9, (4 * radius) / ids.length)));

  const panels = graphs.map((links, graph) => {
    const [centreX, centreY] = [cell * ((graph % columns) + 0.5), rowHeight * Math.floor(graph / columns) + side / 2];
    const at = (agent: number, reach = radius): [number, number] => {
      const angle = (2 * Math.PI * agent) / ids.length;
      return [pixel(centreX + reach * Math.sin(angle)), pixel(centreY - reach * Math.cos(angle))];
    };
    const names = ids.map((id, agent) => {
      if (agent % every !== 0 || agent + every > ids.length) return false;
      const [x, y] = at(agent, radius + 11);
      const anchor = Math.abs(x - centreX) < radius / 8 ? 'middle' : x > centreX ? 'start' : 'end';
      const room = anchor === 'middle' ? 60 : cell / 2 - Math.abs(x - centreX);
      return label(x, y, shortened(id, Math.max(3, Math.floor(room / 6))), anchor, 11);
    });
    const dots = new Set(ids.map((_, agent) => `M${at(agent).map(ids.length > 500 ? Math.round : Number).join(' ')}h0`));
    return [
      html`<path ${stroke('faint')} stroke-width="${links.length > 200 ? 0.4 : 1.2}" d="${links.map(([a, b]) => `M${at(a).join(' ')}L${at(b).join(' ')}`)}"/>`,
      html`<path ${stroke(0)} stroke-width="${dot}" stroke-linecap="round" d="${[...dots]}"/>`,
      names,
      graphs.length > 1 && label(centreX, centreY + side / 2 + 6, `graph ${graph + 1}`),
    ];
  });
  return { height: rowHeight * Math.ceil(graphs.length / columns), body: html`${panels}` };
}

import type { Link } from '../../protocol/settings.js';
import { pixel, shortened, textWidth } from '../../display/shapes.js';
import { type Chart, label, stroke, WIDTH } from './canvas.js';
import { html } from './markup.js';

const MAX_COLUMNS = 3;
const MAX_NAME = 12;
/** A name that would come nearer than this to another is left out. */
const NAME_HEIGHT = 16;

/** Each graph on a circle of its own, with the agents in the scenario's order, clockwise from the top. */
export function graphChart(ids: readonly string[], graphs: readonly (readonly Link[])[]): Chart {
  const columns = Math.min(graphs.length, MAX_COLUMNS);
  const cell = WIDTH / columns;
  const side = Math.min(cell, 270);
  const radius = side / 2 - (columns === 1 ? 22 : 30);
  const nameWidth = ids.reduce((most, id) => Math.max(most, 1.3 * textWidth(shortened(id, MAX_NAME))), 0);
  const rowHeight = side + (graphs.length > 1 ? 24 : 4);
  const dot = pixel(Math.max(1, Math.min(9, (4 * radius) / ids.length)));

  const panels = graphs.map((links, graph) => {
    const [centreX, centreY] = [cell * ((graph % columns) + 0.5), rowHeight * Math.floor(graph / columns) + side / 2];
    const at = (agent: number, fromCentre = radius): [number, number] => {
      const angle = (2 * Math.PI * agent) / ids.length;
      return [pixel(centreX + fromCentre * Math.sin(angle)), pixel(centreY - fromCentre * Math.cos(angle))];
    };
    const taken: [x: number, y: number][] = [];
    const names = ids.map((id, agent) => {
      const [x, y] = at(agent, radius + 12);
      if (taken.some(([otherX, otherY]) => Math.abs(x - otherX) < nameWidth && Math.abs(y - otherY) < NAME_HEIGHT)) return false;
      taken.push([x, y]);
      const anchor = Math.abs(x - centreX) < nameWidth / 8 ? 'middle' : x > centreX ? 'start' : 'end';
      const room = anchor === 'middle' ? nameWidth : cell / 2 - Math.abs(x - centreX);
      return label(x, y, shortened(id, Math.max(3, Math.min(MAX_NAME, Math.floor(room / 6)))), anchor, 11);
    });
    const chords = links.map(([a, b]) => `M${at(a).join(' ')}L${at(b).join(' ')}`);
    const dots = new Set(
      ids.map(
        (_, agent) =>
          `M${at(agent)
            .map(ids.length > 500 ? Math.round : Number)
            .join(' ')}h0`,
      ),
    );
    return [
      html`<path ${stroke('faint')} stroke-width="${links.length > 200 ? 0.4 : 1.2}" d="${chords}"/>`,
      html`<path ${stroke(0)} stroke-width="${dot}" stroke-linecap="round" d="${[...dots]}"/>`,
      names,
      graphs.length > 1 && label(centreX, centreY + side / 2 + 6, `graph ${graph + 1}`),
    ];
  });
  return { height: rowHeight * Math.ceil(graphs.length / columns), body: html`${panels}` };
}

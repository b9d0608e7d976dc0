import type { SolvedGrid } from '../../../src/display/grid/facts.js';
import { byId, html, setText, svg } from './dom.js';
import { counted } from './format.js';
import { congestedLines, gridPicture, lineText, priceRangeText, shownPeriod } from './grid-picture.js';
import type { Swarm } from './swarm.js';

const WIDTH = 900;

/** The grid of a DC optimal power flow. Only a swarm at rest has one to show, so the last stays up, dimmed, while it runs again. */
export class GridView {
  private readonly panel = byId('grid');
  private drawn = '';

  show({ status, news: { solution } }: Swarm): void {
    const { network, when } = status.phase === 'resting' && solution?.network ? shownPeriod(solution.network) : {};
    this.panel.classList.toggle('stale', !network);
    const note = solution?.status === 'converged' ? `bus prices: ${(network && priceRangeText(network)) ?? 'none'}` : 'not an optimum';
    setText(byId('grid-note'), network ? [when, note].filter(Boolean).join('; ') : 'as it was when the swarm last came to rest');
    // A large grid takes a moment to lay out, and most updates leave it as it is.
    const key = JSON.stringify(network);
    if (!network || key === this.drawn) return;
    this.drawn = key;
    this.panel.hidden = false;
    this.draw(network);
  }

  private draw(network: SolvedGrid): void {
    const { height, shapes } = gridPicture(network, WIDTH);
    const picture = byId<SVGSVGElement>('grid-picture');
    picture.setAttribute('viewBox', `0 0 ${WIDTH} ${height}`);
    picture.replaceChildren();
    for (const { tag, attributes, text = '', title } of shapes)
      picture.append(svg(tag, attributes, title === undefined ? text : svg('title', {}, title)));
    const congested = congestedLines(network);
    setText(byId('grid-count'), counted(congested.length, 'congested line'));
    byId('grid-lines').replaceChildren(...congested.map((line) => html('li', {}, lineText(line))));
  }
}

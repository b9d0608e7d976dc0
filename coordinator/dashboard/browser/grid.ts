import type { Period } from '../../../src/display/overview/periods.js';
import { offer } from './controls.js';
import { byId, html, paint, setText } from './dom.js';
import { counted } from './format.js';
import { congestedLines, gridPainter, labelOf, lineText, mostCongested, priceRangeText } from './pictures.js';

const WIDTH = 900;

/** The grid of a DC optimal power flow, in the period that the user chooses, and until then in the most congested. */
export class GridView {
  private readonly select = byId<HTMLSelectElement>('period');
  private chosen: number | undefined;
  private painter: ReturnType<typeof gridPainter> | undefined;

  show(all: readonly Period[]): void {
    const periods = all.filter(({ grid }) => grid);
    byId('grid').hidden = periods.length === 0;
    if (periods.length === 0) return;
    const worst = mostCongested(periods.map(({ grid }) => grid!));
    const t = Math.min(this.chosen ?? worst ?? 0, periods.length - 1);
    const [grid, { status }] = [periods[t].grid!, periods[t]];
    this.select.parentElement!.hidden = periods.length === 1;
    offer(
      this.select,
      periods.map((period, k) => [k, `${labelOf(period)}${k === worst ? ' (most congested)' : ''}`]),
      t,
    );
    this.select.onchange = () => {
      this.chosen = Number(this.select.value);
      this.show(all);
    };
    setText(byId('grid-note'), status === 'converged' ? `bus prices: ${priceRangeText(grid) ?? 'none'}` : 'not an optimum');
    // A large grid takes a moment to lay out, and its buses and lines never change.
    this.painter ??= gridPainter(grid, WIDTH);
    paint(byId<SVGSVGElement>('grid-picture'), this.painter(grid), WIDTH);
    const congested = congestedLines(grid);
    setText(byId('grid-count'), counted(congested.length, 'congested line'));
    byId('grid-lines').replaceChildren(...congested.map((line) => html('li', {}, lineText(line))));
  }
}

/** What the run found, as result.json has it: the charts of its periods, and its grid. */
import { congestedLines, lineName, mostCongested, priceRangeText, type SolvedGrid } from '../../display/grid/facts.js';
import { gridPainter } from '../../display/grid/picture.js';
import { networkRows } from '../../display/grid/tables.js';
import { type Drawing, drawingsOf } from '../../display/overview/figures.js';
import { labelOf, type Period, periodsOf } from '../../display/overview/periods.js';
import type { Picture, Shape } from '../../display/shapes.js';
import { InputError } from '../../output/errors.js';
import { grouped, plural, significant } from '../../output/format.js';
import type { Result } from '../../solver/result.js';
import { type Chart, WIDTH } from './canvas.js';
import { html, type Markup } from './markup.js';
import { type Figure, figureBlock, figures, footnotes, paragraph, section, tableBlock } from './page.js';
import { runVerdict } from './run-summary.js';

const GRID_WIDTH = 900;
const MAX_ROWS = 100;
/** The maps of the periods that are not shown at first may take this many characters. */
const ROOM_FOR_MAPS = 5e6;

function shapeMarkup({ tag, attributes, text, title }: Shape): Markup {
  const written = Object.entries(attributes).map(([name, value]) => html` ${name}="${value}"`);
  return html`<${tag}${written}>${text}${title !== undefined && html`<title>${title}</title>`}</${tag}>`;
}

const chartOf = ({ height, shapes }: Picture, width = WIDTH): Chart => ({ width, height, body: html`${shapes.map(shapeMarkup)}` });

export const figureOf = ({ picture, ...drawing }: Drawing): Figure => ({ ...drawing, chart: chartOf(picture) });

function mapBlocks({ status }: Period, grid: SolvedGrid, picture: Picture): Markup {
  const congested = congestedLines(grid);
  const range = priceRangeText(grid);
  const caption = [
    `${grouped(grid.buses.length)} ${grid.buses.length === 1 ? 'bus' : 'buses'} and ${plural(grid.lines.length, 'line')}.`,
    status === 'converged' ? range && `Prices: ${range}.` : 'The run did not converge, so these are not the optimal prices and flows.',
    grid.generators && 'Each pale band is an area.',
    'Places follow the connections, not the map. Point at a bus or a congested line for its figures.',
  ];
  const figure = figureBlock({
    name: 'grid',
    title: 'Bus prices and congested lines',
    caption: caption.filter(Boolean).join(' '),
    chart: chartOf(picture, GRID_WIDTH),
    data: networkRows({ network: grid as Result['network'] }, 'buses'),
  });
  const rows = congested
    .slice(0, MAX_ROWS)
    .map((line) => [
      lineName(line),
      ...[Math.abs(line.flow), line.limit, line.price].map((value) => (value === null ? 'none' : significant(value, 6))),
    ]);
  if (congested.length > MAX_ROWS) rows.push(['…', `${grouped(congested.length - MAX_ROWS)} more are in flows.csv`]);
  const header = ['congested line', 'flow, MW', 'rating, MW', 'price'];
  return html`${figure}${rows.length > 0 ? tableBlock([header, ...rows]) : paragraph('No line is congested.')}`;
}

/** The page's script puts the template of the period that the reader chooses in the place of the first map. */
export function gridSection(result: Result, asked?: number): Markup {
  const all = periodsOf(result);
  const periods = all.filter(({ grid }) => grid);
  if (asked !== undefined && !all[asked - 1]?.grid)
    throw new InputError(
      `--period: ${periods.length > 0 ? `there is no map of period ${asked}; give one from 1 to ${all.length}` : 'this result has no grid to draw; leave the flag out'}`,
    );
  if (periods.length === 0) return html``;
  const grids = periods.map(({ grid }) => grid!);
  const paint = gridPainter(grids[0], GRID_WIDTH);
  const mapOf = (t: number): Markup => mapBlocks(periods[t], grids[t], paint(grids[t]));
  const worst = mostCongested(grids);
  const first = asked === undefined ? (worst ?? 0) : periods.indexOf(all[asked - 1]);
  const shown = mapOf(first);
  if (periods.length === 1) return section('The grid', shown);

  const stride = Math.ceil((periods.length * shown.text.length) / ROOM_FOR_MAPS);
  const kept = [...periods.keys()].filter((t) => t % stride === 0 || t === first || t === worst);
  const options = kept.map(
    (t) => html`<option${t === first && ' selected'}>${labelOf(periods[t])}${t === worst && ' (most congested)'}</option>`,
  );
  const cut = `The page has room for ${grouped(kept.length)} of the ${grouped(periods.length)} periods. \`allot report --period N\` draws any other.`;
  return section(
    'The grid',
    html`<p><label>Period <select id="period" autocomplete="off">${options}</select></label></p>`,
    stride > 1 && paragraph(cut),
    html`<div id="map">${shown}</div>${kept.map((t) => html`<template>${mapOf(t)}</template>`)}`,
  );
}

/** `byRound` are the figures of a run whose problem changed on the way. They come before those of its end. */
export function answerSection(result: Result, byRound: Figure[] = [], warning?: Markup | false): Markup {
  const atEnd = (own: Figure): Figure => ({ ...own, name: `last-${own.name}`, title: `${own.title} at the end` });
  const last = drawingsOf(periodsOf(result), result.units, WIDTH).map(figureOf);
  const charts = [...byRound, ...(byRound.length > 0 ? last.map(atEnd) : last)];
  return section('The answer', runVerdict(result), warning, figures(charts), result.notes.length > 0 && footnotes(result.notes));
}

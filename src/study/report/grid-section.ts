/** The grid of a DC optimal power flow, as result.json has it. */
import { grouped, plural, significant } from '../../output/format.js';
import { congestedLines, lineName, priceRangeText, shownPeriod } from '../../display/grid/facts.js';
import { gridPicture, type Shape } from '../../display/grid/picture.js';
import { networkRows } from '../../display/grid/tables.js';
import type { Result } from '../../solver/result.js';
import { html, type Markup } from './markup.js';
import { figureBlock, paragraph, section, tableBlock } from './page.js';

const WIDTH = 900;
const MAX_ROWS = 100;

function shapeMarkup({ tag, attributes, text, title }: Shape): Markup {
  const written = Object.entries(attributes).map(([name, value]) => html` ${name}="${value}"`);
  return html`<${tag}${written}>${text}${title !== undefined && html`<title>${title}</title>`}</${tag}>`;
}

/** Empty for a result with no network. */
export function gridSection({ network: whole, periods, status, times }: Result): Markup {
  if (!whole) return html``;
  const { network, when } = shownPeriod(whole, times);
  const { height, shapes } = gridPicture(network, WIDTH);
  const congested = congestedLines(network);
  const range = priceRangeText(network);
  const caption = [
    `${grouped(network.buses.length)} ${network.buses.length === 1 ? 'bus' : 'buses'} and ${plural(network.lines.length, 'line')}${periods ? ', in the last period' : ''}.`,
    when && `The picture, the prices and the table are of the horizon's ${when}.`,
    status === 'converged' ? range && `Prices: ${range}.` : 'The run did not converge, so these are not the optimal prices and flows.',
    network.generators && 'Each pale band is an area.',
    'Places follow the connections, not the map. Point at a bus or a congested line for its figures.',
  ];
  const figure = figureBlock({
    name: 'grid',
    title: 'Bus prices and congested lines',
    caption: caption.filter(Boolean).join(' '),
    chart: { width: WIDTH, height, body: html`${shapes.map(shapeMarkup)}` },
    data: networkRows({ network: whole, times }, 'buses'),
  });
  const rows = congested
    .slice(0, MAX_ROWS)
    .map((line) => [
      lineName(line),
      ...[Math.abs(line.flow), line.limit, line.price].map((value) => (value === null ? 'none' : significant(value, 6))),
    ]);
  if (congested.length > MAX_ROWS) rows.push(['…', `${grouped(congested.length - MAX_ROWS)} more are in lines.csv`]);
  const header = ['congested line', 'flow, MW', 'rating, MW', 'price'];
  return section('The grid', figure, rows.length > 0 ? tableBlock([header, ...rows]) : paragraph('No line is congested.'));
}

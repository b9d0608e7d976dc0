import { byId, html, setText } from './dom.js';
import { byteSize, NOTHING } from './format.js';
import type { Swarm } from './swarm.js';

const COMPARED = ['data', 'control', 'setup'] as const;

function coloured(name: string, className = ''): HTMLElement {
  const element = html('i', { class: className });
  element.style.setProperty('--colour', `var(--${name})`);
  return element;
}

/** Measured bytes beside those of the same rounds with periodic doubles. Telemetry stays out of every count, since only watching causes it. */
export class BytesPanel {
  private readonly bars = [0, 1].map(() => COMPARED.map((name) => coloured(name)));
  private readonly cells = [...COMPARED, 'sum', 'telemetry'].map((name) => {
    const cells = [html('td'), html('td')];
    const title = name === 'sum' ? ['together'] : [coloured(name, 'swatch'), name];
    byId<HTMLTableElement>('bytes').tBodies[0].append(html('tr', { class: name }, html('td', {}, ...title), ...cells));
    return cells;
  });

  constructor() {
    const [measured, periodic] = this.bars;
    byId('byte-bars').append(
      'measured',
      html('div', { class: 'stack' }, ...measured),
      'periodic',
      html('div', { class: 'stack computed' }, ...periodic),
    );
  }

  show({ totals: { bytes, periodic }, news }: Swarm): void {
    byId('bytes-panel').classList.toggle('alone', !news.estimatesPeriodic);
    const columns = [bytes, { ...periodic, setup: bytes.setup }].map((counts) => COMPARED.map((name) => counts[name]));
    const sums = columns.map((column) => column.reduce((a, b) => a + b));
    this.bars.forEach((bar, side) =>
      bar.forEach(({ style }, part) => (style.width = `${(100 * columns[side][part]) / Math.max(1, ...sums)}%`)),
    );
    const pairs = [...COMPARED.map((_, part) => columns.map((column) => column[part])), sums];
    const rows = pairs.map(([measured, computed]) => [byteSize(measured), byteSize(computed)]);
    rows.push([byteSize(bytes.telemetry), NOTHING]);
    setText(byId('sent'), byteSize(sums[0]));
    setText(byId('sent-note'), `${byteSize(bytes.data)} of prices · telemetry left out`);
    rows.forEach((texts, row) => texts.forEach((text, column) => setText(this.cells[row][column], text)));
  }
}

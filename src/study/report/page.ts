/** The page and its blocks. It loads nothing, and its policy lets only its own script run. */
import { createHash } from 'node:crypto';
import { csvText } from '../../scenario/csv.js';
import { type Chart, svgOf } from './canvas.js';
import { html, Markup } from './markup.js';
import { STYLE } from './style.js';

export interface Figure {
  /** The name of the exported files. */
  name: string;
  title: string;
  caption: string;
  chart: Chart;
  /** What is drawn, with a header. */
  data: (string | number)[][];
}

const SCRIPT = `
document.addEventListener('change', ({ target }) => {
  const { content } = document.querySelectorAll('template')[target.selectedIndex];
  document.getElementById('map').replaceChildren(content.cloneNode(true));
});
document.addEventListener('click', ({ target }) => {
  const format = target.dataset.format;
  if (!format) return;
  const figure = target.closest('figure');
  const text = format === 'svg' ? new XMLSerializer().serializeToString(figure.querySelector('svg')) : figure.dataset.csv;
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([text], { type: format === 'svg' ? 'image/svg+xml' : 'text/csv' }));
  link.download = figure.id + '.' + format;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
});`;

export function figureBlock({ name, title, caption, chart, data }: Figure): Markup {
  const button = (format: string): Markup =>
    html`<button data-format="${format.toLowerCase()}" aria-label="Save ${title} as ${format}">${format}</button>`;
  return html`<figure id="${name}" data-csv="${csvText(data)}">
<header><h3>${title}</h3>${button('SVG')}${button('CSV')}</header><div class="scroll">${svgOf(chart, title)}</div><figcaption>${caption}</figcaption></figure>\n`;
}

/** As in a terminal's messages, backticks enclose a command. */
const prose = (text: string): Markup => html`${text.split('`').map((part, index) => (index % 2 ? html`<code>${part}</code>` : part))}`;

/** `prefix` keeps the names apart where a page has the same figures twice. */
export const figures = (all: readonly Figure[], prefix = ''): Markup =>
  html`<div class="figures">${all.map((figure) => figureBlock({ ...figure, name: prefix + figure.name }))}</div>`;
export const paragraph = (text: string): Markup => html`<p>${prose(text)}</p>`;
export const notice = (tone: 'good' | 'warning', lead: string, text: string): Markup =>
  html`<p class="notice ${tone}"><strong>${lead}</strong> ${prose(text)}</p>`;
export const footnotes = (lines: readonly string[]): Markup =>
  html`<ul class="notes">${lines.map((line) => html`<li>${prose(line)}</li>`)}</ul>`;
export const section = (heading: string, ...blocks: (Markup | false | undefined)[]): Markup =>
  html`<section><h2>${heading}</h2>${blocks}</section>\n`;

/** The first row is the header. The last cell of a short row is prose that spans the rest. */
export function tableBlock([header, ...rows]: readonly (readonly string[])[]): Markup {
  const line = ([name, ...cells]: readonly string[]): Markup => {
    const span = header.length - cells.length;
    const rest = cells.map((cell, column) => html`<td${span > 1 && column === cells.length - 1 && html` colspan="${span}"`}>${cell}</td>`);
    return html`<tr><th scope="row">${name}</th>${rest}</tr>`;
  };
  const head = html`<thead><tr>${header.map((name) => html`<th scope="col">${name}</th>`)}</tr></thead>`;
  return html`<div class="scroll" tabindex="0"><table>${head}<tbody>${rows.map(line)}</tbody></table></div>`;
}

export function page(title: string, lead: string, sections: readonly Markup[]): string {
  const scriptHash = createHash('sha256').update(SCRIPT).digest('base64');
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<link rel="icon" href="data:,">
<title>${title} · allot</title>
<style>${new Markup(STYLE)}</style>
</head>
<body><main>
<h1>${title}</h1>
<p class="lead">${lead}</p>
${sections}</main>
<script>${new Markup(SCRIPT)}</script>
</body>
</html>
`.text;
}

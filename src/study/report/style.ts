import { DARK, LIGHT } from './canvas.js';

const darkStrokes = [
  ...DARK.series.map((colour, index) => `.s${index} { stroke: ${colour} }`),
  ...(['ink', 'grid', 'faint'] as const).map((name) => `.${name} { stroke: ${DARK[name]} }`),
];

/** The dark theme is for screens alone, so a print is always light. */
export const STYLE = `
:root { color-scheme: light; --page: #fff; --ink: ${LIGHT.ink}; --muted: #59626d; --rule: #d8dce1; --panel: #f5f6f8; --good: #00865f; --warning: #c25400 }
* { box-sizing: border-box }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, Helvetica, Arial, sans-serif; overflow-wrap: anywhere }
main { max-width: 1160px; margin: auto; padding: 28px clamp(12px, 3vw, 28px) 56px }
h1 { margin: 0; font-size: 1.8rem; line-height: 1.2 }
h2 { margin: 36px 0 12px; padding-bottom: 4px; border-bottom: 1px solid var(--rule); font-size: 1.2rem; break-after: avoid }
h3 { margin: 0 auto 0 0; font-size: 1rem }
p { max-width: 80ch }
.lead { margin: 6px 0 0; color: var(--muted); font-size: 1.05rem }
.notice { max-width: none; padding: 10px 14px; border-left: 4px solid var(--good); background: var(--panel) }
.notice.warning { border-color: var(--warning) }
.notes { padding-left: 18px; color: var(--muted); font-size: .87rem }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(140px, 1fr)); gap: 10px; margin: 0 0 16px }
.tiles div { padding: 10px 14px; border-radius: 6px; background: var(--panel) }
.tiles dd { margin: 0; font-size: 1.3rem; font-weight: 600 }
dt { color: var(--muted) }
.facts { display: grid; grid-template-columns: max-content 1fr; gap: 2px 18px; margin: 0 0 16px }
.facts dd { margin: 0 }
summary { margin: 12px 0 4px; cursor: pointer }
.scroll { overflow-x: auto }
table { min-width: min(100%, 520px); border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums }
th, td { padding: 5px 10px; border-bottom: 1px solid var(--rule); text-align: right; white-space: nowrap }
thead th { color: var(--muted); font-weight: 500 }
th:first-child { padding-left: 0; text-align: left; font-weight: 500 }
td[colspan] { color: var(--muted); text-align: left; white-space: normal }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 400px), 1fr)); gap: 32px 40px; margin-top: 20px }
figure { max-width: 620px; margin: 0; break-inside: avoid }
#grid { max-width: 1000px; margin-bottom: 16px }
#grid .chart { min-width: 620px }
select { padding: 3px; font: inherit }
figure header { display: flex; gap: 6px; align-items: center; margin-bottom: 6px }
figcaption { margin-top: 4px; color: var(--muted); font-size: .87rem }
.chart { display: block; width: 100%; height: auto }
.ground { fill: none }
button { flex: none; padding: 4px 9px; border: 1px solid var(--rule); border-radius: 5px; background: none; color: var(--muted); cursor: pointer }
button:hover { border-color: var(--muted); color: var(--ink) }
@media screen and (max-width: 480px) {
  table { font-size: .8rem }
  th, td { padding: 5px 6px }
}
@media screen and (prefers-color-scheme: dark) {
  :root { color-scheme: dark; --page: #14181d; --ink: ${DARK.ink}; --muted: #9ba5b1; --rule: #343c46; --panel: #1e242b;
    --good: #35c99a; --warning: #ff9347 }
  .chart { fill: ${DARK.ink} }
  .wire { stroke: ${DARK.faint} }
  .congested { stroke: #ff6ee6 }
  ${darkStrokes.join('\n  ')}
}
@media print {
  html, body { font-size: 9.5pt }
  main { padding: 0 }
  button { display: none }
  .figures { grid-template-columns: 1fr 1fr; gap: 18px }
  .tiles { grid-template-columns: repeat(4, 1fr) }
  .scroll { overflow: visible }
  table { font-size: 7.5pt; break-inside: avoid }
  th, td { padding: 3px 4px; overflow-wrap: normal; white-space: normal }
}
`;

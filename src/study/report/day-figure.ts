/** The figures of a run that goes by rounds. */
import { scheduleByRound } from '../../display/overview/figures.js';
import { timeMarksOf } from '../../display/overview/time-marks.js';
import { grouped, plural } from '../../output/format.js';
import { goesByRounds } from '../compare.js';
import type { Replay } from '../replay.js';
import { type Chart, WIDTH } from './canvas.js';
import { type Curve, ROUNDS, thinningNote } from './curve-figure.js';
import { lineChart } from './line-chart.js';
import { html } from './markup.js';
import { figureOf } from './overview-section.js';
import type { Figure } from './page.js';
import { rasterChart } from './raster-chart.js';

const PANEL = { left: 78, height: 105 };

/** Demand, supply, price and the marks of broadcasts, on one axis of rounds. */
function dayFigure({ scenario, own }: Replay): Figure {
  const { demand, supply, price, raster, lastRound, broadcasts } = own;
  const balance: Curve[] = [
    { label: 'supply', colour: 0, points: supply.points },
    { label: 'demand', colour: 'ink', dash: 2, points: demand.points },
  ];
  // Areas have prices only on their ties.
  const prices: Curve[] = scenario.byAreas ? [] : [{ name: 'price', colour: 1, points: price.points }];
  const panel = (label: string, curves: Curve[]): Chart => {
    const lines = curves.map((curve) => ({ ...curve, points: curve.points.map(({ round, value }) => [round, value] as const) }));
    return lineChart({ ...ROUNDS, max: lastRound + 1 }, { label }, lines, PANEL);
  };
  let height = 0;
  const charts = [
    panel(scenario.units?.allocation ?? 'total', balance),
    ...prices.map((curve) => panel(scenario.units?.price ?? 'mean price', [curve])),
    rasterChart(raster, lastRound, PANEL),
  ];
  const panels = charts.map((chart) => {
    const top = height;
    height += chart.height;
    return html`<g transform="translate(0 ${top})">${chart.body}</g>`;
  });
  const curves = [...balance, ...prices];
  const which = scenario.dimension > 1 ? ' Totals and prices are of coordinate 1.' : '';
  const marks = `Each mark is a broadcast, shaded by their share of ${plural(raster.width, 'round')}; there were ${grouped(broadcasts)}.`;
  const rows = curves.flatMap(({ name, label, points }) => points.map(({ round, value }) => [name ?? label!, round, value]));
  return {
    name: 'tracking',
    title: 'Demand, supply, price and broadcasts',
    caption: marks + which + thinningNote(curves),
    chart: { height, body: html`${panels}` },
    data: [['series', 'round', 'value'], ...rows],
  };
}

export function dayFigures(replay: Replay): Figure[] {
  const { scenario, own } = replay;
  const { agents, carriers, units, balanced, dimension } = scenario;
  if (!goesByRounds(scenario) || balanced === false) return [];
  const rows = own.outputs.map(({ outputs, ...row }) => ({
    ...row,
    plants: agents.flatMap(({ id, grid }, k) => (grid ? [] : [{ id, carrier: carriers?.[k] ?? undefined, output: outputs[k] }])),
  }));
  return [
    ...(dimension === 1 && rows.length > 1 ? [figureOf(scheduleByRound(rows, { units, marks: timeMarksOf(scenario) }, WIDTH))] : []),
    dayFigure(replay),
  ];
}

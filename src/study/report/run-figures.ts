/** The counterparts of the paper's figures 1 to 7, and the run's own error. */
import { grouped, plural } from '../../output/format.js';
import { isCoupled } from '../../problem/costs/disagreement.js';
import type { Scenario } from '../../solver/settings.js';
import { goesByRounds } from '../compare.js';
import { evenly, type History } from '../history.js';
import { isRival } from '../modes.js';
import type { Replay } from '../replay.js';
import { errorDefinition } from '../truth.js';
import { type Curve, curveFigure, ROUNDS, TRUE_ERROR } from './curve-figure.js';
import { dayFigure } from './day-figure.js';
import { graphChart } from './graph-chart.js';
import type { Figure } from './page.js';
import { rasterChart } from './raster-chart.js';

const MAX_GRAPHS = 6;
const MAX_LINKS = 1500;
/** Below this share of its start, a threshold is under the rounding of any price. */
const SMALLEST_ETA = 1e-16;

const someOf = (shown: number, all: number, noun: string): string =>
  shown < all ? `${grouped(shown)} of ${plural(all, noun)}` : plural(all, noun);

function graphsFigure({ agents, topology, faults }: Scenario): Figure {
  const ids = agents.map(({ id }) => id);
  const whole = topology.graphs.slice(0, MAX_GRAPHS);
  const graphs = whole.map((links) => evenly(links, Math.floor(MAX_LINKS / whole.length)));
  const links =
    someOf(graphs.flat().length, whole.flat().length, topology.directed ? 'one-way link' : 'link') +
    (faults.length > 0 ? ', before faults' : '');
  return {
    name: 'graphs',
    title: '1. Communication graphs',
    caption: `${someOf(graphs.length, topology.graphs.length, 'graph')} on ${plural(ids.length, 'agent')}, with ${links}.`,
    chart: graphChart(ids, graphs),
    data: [
      ['graph', 'from', 'to', 'weight'],
      ...graphs.flatMap((shown, graph) => shown.map(([a, b, weight]) => [graph + 1, ids[a], ids[b], weight])),
    ],
  };
}

function switchingFigure({ scenario, own }: Replay): Figure {
  const count = scenario.topology.graphs.length;
  const span =
    own.switching.length <= own.lastRound ? `, for the first ${own.switching.length} of ${grouped(own.lastRound + 1)} rounds` : '';
  const caption = count === 1 ? 'There is one graph, so nothing switches.' : `The graph in use${span}.`;
  const curves = [{ points: own.switching, colour: 0, stepped: true }];
  const axis = { label: 'graph', whole: true, min: 0.5, max: count + 0.5 };
  return curveFigure({ name: 'switching', title: '2. Switching signal δ(k)', caption }, axis, curves);
}

function etaFigure({ scenario, own, dynamic }: Replay): Figure {
  const curves = dynamic.agents.map(({ id, eta }, colour) => ({ label: id, colour, points: eta.points }));
  const values = curves.flatMap(({ points }) => points.map(({ value }) => value)).filter((value) => value > 0);
  const floor = SMALLEST_ETA * Math.max(...values);
  const source = dynamic === own ? '' : ' This run used another trigger, so these come from the same scenario under the dynamic one.';
  const caption = `The dynamic trigger's internal variable, for ${someOf(curves.length, scenario.agents.length, 'agent')}.${source}`;
  const axis = { label: 'η', log: true, min: values.some((value) => value < floor) ? floor : undefined };
  return curveFigure({ name: 'eta', title: '3. Dynamic threshold η(k)', caption }, axis, curves);
}

function statesFigure({ scenario: { agents, dimension }, own }: Replay): Figure {
  const nameOf = (id: string, d: number): string => (dimension > 1 ? `${id} [${d + 1}]` : id);
  const curves = own.agents.flatMap(({ id, coordinates }, colour) =>
    coordinates.map(({ points }, d): Curve => ({ label: d === 0 ? id : undefined, name: nameOf(id, d), colour, dash: d, points })),
  );
  const shown = own.agents[0].coordinates.length;
  const spread = own.agents.length < agents.length ? ', spread from the smallest final allocation to the largest' : '';
  const which =
    dimension > 1 ? ` Coordinates 1 to ${shown} of ${dimension}, drawn ${['solid', 'dashed', 'dotted'].slice(0, shown).join(', ')}.` : '';
  const caption = `${someOf(own.agents.length, agents.length, 'agent')}${spread}.${which}`;
  return curveFigure({ name: 'states', title: '4. Allocations X(k)', caption }, { label: 'allocation' }, curves);
}

function pricesFigure({ scenario: { agents, dimension, byAreas }, own }: Replay): Figure {
  const curves = own.agents.map(({ id, price }, colour) => ({ label: id, colour, points: price.points }));
  const which = byAreas ? ", each on its first tie and in the solver's units" : dimension > 1 ? ', in coordinate 1' : '';
  const caption = `${someOf(curves.length, agents.length, 'agent')}${which}.`;
  return curveFigure({ name: 'prices', title: 'Prices s(k)', caption }, { label: 'price' }, curves);
}

function costFigure({ scenario, own }: Replay): Figure {
  const optimal = own.optimalCost.points;
  const least = goesByRounds(scenario) ? Infinity : Math.min(...optimal.map((point) => point.value));
  const undercuts = own.cost.points.some(({ value }) => value < least - 1e-6 * Math.abs(value));
  const what = isCoupled(scenario.agents[0].cost) ? "H(X), on each round's graph." : "The sum of the agents' costs.";
  const caption =
    what +
    (optimal.length === 0 ? ' The problem has no optimum.' : undercuts ? ' It can lie below the optimum while demand is unmet.' : '');
  const reference: Curve[] = optimal.length > 0 ? [{ label: 'central optimum', colour: 'ink', dash: 2, points: optimal }] : [];
  const swarm = { label: 'swarm', colour: 0, points: own.cost.points };
  return curveFigure({ name: 'cost', title: '5. Cost', caption }, { label: 'cost' }, [swarm, ...reference]);
}

function rasterFigure(name: string, title: string, history: History, { scenario, own }: Replay): Figure {
  const { raster, lastRound, broadcasts } = history;
  const { ids, width, counts } = raster;
  const bins = Array.from({ length: Math.floor(lastRound / width) + 1 }, (_, bin) => bin);
  const caption = [
    `${history === own ? 'This run' : 'The same scenario under this trigger'}: ${plural(broadcasts, 'broadcast')} in rounds 0 to ${grouped(lastRound)}.`,
    width > 1 ? `A cell is ${width} rounds, shaded by how many had a broadcast.` : '',
    ids.length < scenario.agents.length ? `Shown: ${someOf(ids.length, scenario.agents.length, 'agent')}, evenly spaced.` : '',
  ];
  const rows = bins.map((bin) => [bin * width, Math.min(lastRound, (bin + 1) * width - 1), ...counts.map((row) => row[bin])]);
  const data = [['first round', 'last round', ...ids], ...rows];
  return { name, title, caption: caption.filter(Boolean).join(' '), chart: rasterChart(raster, lastRound), data };
}

function errorFigure({ scenario, own, truth }: Replay): Figure {
  const { optimum } = truth(own.lastRound);
  const axis = { ...ROUNDS, max: Math.max(1, own.lastRound) };
  const curves = [{ colour: 0, points: (optimum ? own.error : own.imbalance).points }];
  if (!optimum) {
    const caption = '‖Σ X − Σ C‖. With no optimum there is no true error to draw.';
    return curveFigure({ name: 'imbalance', title: 'Imbalance of this run', caption }, { label: 'imbalance' }, curves, axis);
  }
  const caption = `${errorDefinition(optimum, scenario).replace(/^t/, 'T')}, against the problem as it stands in each round.`;
  return curveFigure({ name: 'error', title: 'True error of this run', caption }, TRUE_ERROR, curves, axis);
}

export function runFigures(replay: Replay): Figure[] {
  const { scenario, own, dynamic, static: fixed } = replay;
  const { method, trigger } = scenario.algorithm;
  const ownTitle = `Broadcasts of this run, ${isRival(method) ? `${method} method` : `${trigger} trigger`}`;
  return [
    ...(goesByRounds(scenario) && scenario.balanced !== false ? [dayFigure(replay)] : []),
    graphsFigure(scenario),
    switchingFigure(replay),
    etaFigure(replay),
    statesFigure(replay),
    pricesFigure(replay),
    costFigure(replay),
    errorFigure(replay),
    rasterFigure('raster-dynamic', '6. Broadcasts, dynamic trigger', dynamic, replay),
    rasterFigure('raster-static', '7. Broadcasts, static trigger', fixed, replay),
    ...(own === dynamic || own === fixed ? [] : [rasterFigure('raster', ownTitle, own, replay)]),
  ];
}

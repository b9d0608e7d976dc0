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
import { graphChart } from './graph-chart.js';
import type { Figure } from './page.js';
import { rasterChart } from './raster-chart.js';

const MAX_GRAPHS = 6;
const MAX_LINKS = 1500;
/** Below this share of its start, a threshold is under the rounding of any price. */
const SMALLEST_ETA = 1e-16;

/** A cell is busy if more than this share of its rounds have a broadcast, and a raster needs this share of other cells. */
const BUSY = 0.8;
const FEW_CELLS = 0.1;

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
    title: 'Communication graphs',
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
  const caption = `The graph in use${span}.`;
  const curves = [{ points: own.switching, colour: 0, stepped: true }];
  const axis = { label: 'graph', whole: true, min: 0.5, max: count + 0.5 };
  return curveFigure({ name: 'switching', title: 'Switching signal δ(k)', caption }, axis, curves);
}

function etaFigure({ scenario, own }: Replay, dynamic: History): Figure {
  const curves = dynamic.agents.map(({ id, eta }, colour) => ({ label: id, colour, points: eta.points }));
  const values = curves.flatMap(({ points }) => points.map(({ value }) => value)).filter((value) => value > 0);
  const floor = SMALLEST_ETA * Math.max(...values);
  const source = dynamic === own ? '' : ' This run used another trigger, so these come from the same scenario under the dynamic one.';
  const caption = `The dynamic trigger's internal variable, for ${someOf(curves.length, scenario.agents.length, 'agent')}.${source}`;
  const axis = { label: 'η', log: true, min: values.some((value) => value < floor) ? floor : undefined };
  return curveFigure({ name: 'eta', title: 'Dynamic threshold η(k)', caption }, axis, curves);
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
  return curveFigure({ name: 'states', title: 'Allocations X(k)', caption }, { label: 'allocation' }, curves);
}

function pricesFigure({ scenario: { agents, dimension }, own }: Replay): Figure {
  const curves = own.agents.map(({ id, price }, colour) => ({ label: id, colour, points: price.points }));
  const which = dimension > 1 ? ', in coordinate 1' : '';
  const caption = `${someOf(curves.length, agents.length, 'agent')}${which}.`;
  return curveFigure({ name: 'prices', title: "The agents' prices s(k)", caption }, { label: 'price' }, curves);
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
  return curveFigure({ name: 'cost', title: 'Cost', caption }, { label: 'cost' }, [swarm, ...reference]);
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

/** A raster in which nearly every cell has the same shade shows nothing that the count of broadcasts does not. */
function hasPattern({ raster: { counts, width } }: History): boolean {
  const shares = counts.flatMap((bins) => bins.slice(0, -1).map((count) => count / width));
  return shares.filter((share) => share <= BUSY).length > FEW_CELLS * shares.length;
}

/** A run with one of the paper's triggers gets the paper's figures, and any other only those that have something to say. */
export function runFigures(replay: Replay): Figure[] {
  const { scenario, own, paper } = replay;
  const { method, trigger } = scenario.algorithm;
  const switches = scenario.topology.graphs.length > 1;
  const ownTitle = `Broadcasts, ${isRival(method) ? `${method} method` : `${trigger} trigger`}`;
  const numbered: (Figure | false | undefined)[] = [
    (paper !== undefined || switches) && graphsFigure(scenario),
    switches && switchingFigure(replay),
    paper && etaFigure(replay, paper.dynamic),
    statesFigure(replay),
    costFigure(replay),
    paper && rasterFigure('raster-dynamic', 'Broadcasts, dynamic trigger', paper.dynamic, replay),
    paper && rasterFigure('raster-static', 'Broadcasts, static trigger', paper.static, replay),
  ];
  return [
    ...numbered.flatMap((figure, k) => (figure ? [{ ...figure, title: paper ? `${k + 1}. ${figure.title}` : figure.title }] : [])),
    // The prices of areas are in the solver's own units.
    ...(scenario.byAreas ? [] : [pricesFigure(replay)]),
    errorFigure(replay),
    ...(!paper && !goesByRounds(scenario) && hasPattern(own) ? [rasterFigure('raster', ownTitle, own, replay)] : []),
  ];
}

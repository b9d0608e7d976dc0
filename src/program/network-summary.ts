import { grouped, plural } from '../output/format.js';
import { congestedLines, lineText, priceRangeText, shownPeriod, wiresOf } from '../display/grid/facts.js';
import type { Solution } from '../solver/result.js';

const SHOWN_LINES = 8;

/** The summary's rows for a DC optimal power flow. Prices mean nothing where there is no optimum to come near. */
export function networkFacts({ status, network: whole }: Solution, times?: string[]): [string, string | undefined][] {
  if (!whole || status === 'infeasible' || status === 'diverged') return [];
  const { network, when } = shownPeriod(whole, times);
  const lines = congestedLines(network);
  const shown = lines.length > SHOWN_LINES + 1 ? lines.slice(0, SHOWN_LINES) : lines;
  const more = shown === lines ? [] : [`… and ${grouped(lines.length - shown.length)} more: --json or --out gives them all`];
  const { buses, generators } = network;
  const areaOf = new Map(buses.map(({ id, area }) => [id, area]));
  const ties = wiresOf(network).filter(({ from, to }) => areaOf.get(from) !== areaOf.get(to)).length;
  const size = `${grouped(buses.length)} ${buses.length === 1 ? 'bus' : 'buses'}, ${plural(ties, 'line')} between areas`;
  return [
    ['grid', generators && `${size}, ${plural(generators.length, 'generator')}: --json or --out gives their outputs`],
    ['grid shown', when],
    ['bus prices', priceRangeText(network)],
    [status === 'converged' ? 'binding lines' : 'congested lines', `${grouped(lines.length)} of ${grouped(network.lines.length)}`],
    ...[...shown.map(lineText), ...more].map((text): [string, string] => ['', text]),
  ];
}

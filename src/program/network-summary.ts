import { grouped, plural, significant } from '../output/format.js';
import {
  busesByPrice,
  type SolvedGrid,
  congestedLines,
  gridsOf,
  lineText,
  mostCongested,
  priceRangeText,
  wiresOf,
} from '../display/grid/facts.js';
import { hasPrices } from '../display/overview/periods.js';
import type { Solution } from '../solver/result.js';

const SHOWN_LINES = 8;

function dearestText(grids: readonly SolvedGrid[], times?: string[]): string | undefined {
  const dearest = grids
    .flatMap((grid, t) =>
      busesByPrice(grid)
        .slice(-1)
        .map((bus) => ({ ...bus, t })),
    )
    .sort((a, b) => b.price - a.price)[0];
  return dearest && `${dearest.id}, at ${significant(dearest.price, 6)} in period ${dearest.t + 1}${times ? ` (${times[dearest.t]})` : ''}`;
}

/** The summary's rows for a DC optimal power flow. */
export function networkFacts({ status, network: whole }: Solution, times?: string[]): [string, string | undefined][] {
  if (!whole || !hasPrices(status)) return [];
  const grids = gridsOf(whole);
  const worst = mostCongested(grids);
  const [t, congested] = [worst ?? 0, grids.filter((grid) => congestedLines(grid).length > 0).length];
  const why = worst === undefined ? 'with no line congested in any' : `the most congested (lines are congested in ${congested})`;
  const when = grids.length > 1 ? `period ${t + 1} of ${grids.length}${times ? ` (${times[t]})` : ''}, ${why}` : undefined;
  const network = grids[t];
  const lines = congestedLines(network);
  const shown = lines.length > SHOWN_LINES + 1 ? lines.slice(0, SHOWN_LINES) : lines;
  const more = shown === lines ? [] : [`… and ${grouped(lines.length - shown.length)} more: --json or --out gives them all`];
  const { buses, generators } = network;
  const areaOf = new Map(buses.map(({ id, area }) => [id, area]));
  const ties = wiresOf(network).filter(({ from, to }) => areaOf.get(from) !== areaOf.get(to)).length;
  const size = `${grouped(buses.length)} ${buses.length === 1 ? 'bus' : 'buses'}, ${plural(wiresOf(network).length, 'line')} (${grouped(ties)} between areas)`;
  return [
    ['grid', generators && `${size}, ${plural(generators.length, 'generator')}`],
    ['dearest bus', grids.length > 1 ? dearestText(grids, times) : undefined],
    ['grid shown', when],
    ['bus prices', priceRangeText(network)],
    [status === 'converged' ? 'binding lines' : 'congested lines', `${grouped(lines.length)} of ${grouped(network.lines.length)}`],
    ...[...shown.map(lineText), ...more].map((text): [string, string] => ['', text]),
  ];
}

import { grouped } from '../output/format.js';
import { congestedLines, lineText, priceRangeText, shownPeriod } from '../display/grid/facts.js';
import type { Solution } from '../solver/result.js';

const SHOWN_LINES = 8;

/** The summary's rows for a DC optimal power flow. Prices mean nothing where there is no optimum to come near. */
export function networkFacts({ status, network: whole }: Solution): [string, string | undefined][] {
  if (!whole || status === 'infeasible' || status === 'diverged') return [];
  const { network, when } = shownPeriod(whole);
  const lines = congestedLines(network);
  const shown = lines.length > SHOWN_LINES + 1 ? lines.slice(0, SHOWN_LINES) : lines;
  const more = shown === lines ? [] : [`… and ${grouped(lines.length - shown.length)} more: --json or --out gives them all`];
  return [
    ['grid shown', when],
    ['bus prices', priceRangeText(network)],
    [status === 'converged' ? 'binding lines' : 'congested lines', `${grouped(lines.length)} of ${grouped(network.lines.length)}`],
    ...[...shown.map(lineText), ...more].map((text): [string, string] => ['', text]),
  ];
}

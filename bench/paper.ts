/** `npm run paper`: the experiment of arXiv:2606.03277, section IV, in the simulator. docs/paper.md gives the method. */
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { table } from '../src/output/format.js';
import { loadScenario } from '../src/scenario/load.js';
import type { Scenario } from '../src/solver/settings.js';
import { writeAtomically } from '../src/store/atomic.js';
import { compareModes, type Comparison } from '../src/study/compare.js';
import { comparisonCsv, formatComparison } from '../src/study/comparison-text.js';
import { MODES } from '../src/study/modes.js';
import { comparisonBlocks } from '../src/study/report/comparison-blocks.js';
import { figures, page, paragraph, section, tableBlock } from '../src/study/report/page.js';
import { scenarioBlocks } from '../src/study/report/reports.js';
import { seeded } from '../src/study/seeds.js';
import { sweepGraphsAndSteps, type Trial, trialsCsv, trialsTable } from './paper/random-graphs.js';
import { byAccuracy, oneAtATime, PUBLISHED, ratioFigure, sweepCsv, type Sweeps } from './paper/sweep-tables.js';
import { sweep } from './paper/sweep.js';
import { linearRate, withoutStrongConvexity } from './paper/theorems.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const OUT = join(ROOT, 'out', 'paper');
const TARGET = 1e-6;
const SEEDS = 5;

const example = (name: string): Promise<Scenario> => loadScenario(join(ROOT, 'examples', `${name}.json`));

function printed(heading: string, rows: string[][]): ReturnType<typeof tableBlock> {
  process.stdout.write(
    `${heading}\n\n${table(rows)
      .map((line) => `  ${line}\n`)
      .join('')}\n`,
  );
  return tableBlock(rows);
}

/** The paper also shows the primal-dual method without switching, the setting that it was made for. */
async function withFixedGraphRow(comparison: Comparison, scenario: Scenario): Promise<Comparison> {
  const fixed: Scenario = {
    ...scenario,
    topology: { graphs: scenario.topology.graphs.slice(0, 1), switching: { type: 'cyclic', dwell: 1 } },
  };
  const modes = MODES.filter(({ id }) => id === 'primal-dual');
  const { rows } = await compareModes(await seeded(fixed, 1), { target: TARGET, modes, baseline: false, maxRounds: comparison.maxRounds });
  const row = { ...rows[0], id: 'primal-dual-fixed', label: 'primal-dual, graph 1 (reconstruction)' };
  return {
    ...comparison,
    rows: [...comparison.rows, row],
    notes: [...comparison.notes, 'The last row alone has no switching, and so one seed.'],
  };
}

const forms = { separable: await example('paper'), coupled: await example('paper-coupled') };
const sweeps: Sweeps = {};
const trials: Record<string, Trial[]> = {};
for (const [form, scenario] of Object.entries(forms)) {
  process.stderr.write(`Sweeping the ${form} form …\n`);
  sweeps[form] = await sweep(scenario);
  trials[form] = await sweepGraphsAndSteps(scenario);
}
writeAtomically(join(OUT, 'sweep.csv'), sweepCsv(sweeps));
writeAtomically(join(OUT, 'random-graphs.csv'), trialsCsv(trials));

const [convex, linear] = [await withoutStrongConvexity([await example('flat'), forms.coupled]), await linearRate(forms.separable)];
const sections = [
  section(
    'Static and dynamic broadcasts',
    paragraph(
      `The paper counts ${PUBLISHED.static} and ${PUBLISHED.dynamic}. Its h, ρ, X(0), accuracy and graphs are not in its text; these are ours.`,
    ),
    printed('Broadcasts, by accuracy', byAccuracy(sweeps)),
    paragraph('One thing changed at a time. A random X(0) is uniform on [0, 10]. These values of β lie outside the proof.'),
    printed('One change at a time', oneAtATime(sweeps)),
    paragraph(
      `Random graphs, and steps up to instability. The dynamic rule is counted where the static rule has made ${PUBLISHED.static} broadcasts. Cells give the least, median and most, and random-graphs.csv lists the settings.`,
    ),
    printed('Random graphs and steps: least / median / most', trialsTable(trials)),
    figures(Object.entries(sweeps).map(([form, outcomes]) => ratioFigure(form, outcomes))),
  ),
  section(
    'The theorems',
    paragraph('Theorem 1 promises convergence for costs that are merely convex.'),
    printed('Theorem 1: without strong convexity', convex.table),
    paragraph('Theorem 2 promises a linear rate for strongly convex ones.'),
    printed('Theorem 2: the linear rate', linear.table),
    figures([convex.figure, linear.figure]),
  ),
];

for (const [form, scenario] of Object.entries(forms)) {
  let comparison = await compareModes(await seeded(scenario, SEEDS), { target: TARGET });
  if (form === 'separable') comparison = await withFixedGraphRow(comparison, scenario);
  process.stdout.write(`${formatComparison(comparison)}\n`);
  writeAtomically(join(OUT, `comparison-${form}.csv`), comparisonCsv(comparison));
  sections.push(section(`The ${form} form, round by round`, await scenarioBlocks(scenario, `${form}-`)));
  sections.push(section(`The ${form} form, by method`, comparisonBlocks(comparison, `${form}-`)));
}

const report = join(OUT, 'report.html');
writeAtomically(
  report,
  page("The paper's experiment", 'Section IV of arXiv:2606.03277, repeated in the simulator. All figures are computed.', sections),
);
process.stdout.write(`${relative(process.cwd(), report)}\n`);

import { expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { simulateScenario } from '../../src/sim/simulate.js';
import { runReport } from '../../src/study/report/reports.js';
import { example } from '../support/shared.js';

test.each(['directed', 'private', 'tampered'])('the figure of the example %s is the one that its report draws', async (name) => {
  const scenario = await loadScenario(example(`rules/${name}.yaml`), { overrides: { rounds: 100 } });
  const { html } = await runReport(scenario, await simulateScenario(scenario), { compare: false });
  const [, figure] = /<figure id="prices"[^]*?(<svg xmlns[^]*?<\/svg>)(?=<\/div><figcaption)/.exec(html);
  expect(figure.split('<svg')).toHaveLength(figure.split('</svg>').length);
  await expect(`${figure}\n`).toMatchFileSnapshot(example(`../docs/experiments-${name}.svg`));
});

/** The files in fixtures/reported-inputs do what their expected.json says. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { fixture } from '../support/shared.js';
import { refusal } from './support.js';
import { centralCost, optionsOf, suggestedFlags } from './table-support.js';

const sample = (name) => fixture(`reported-inputs/${name}`);
const EXPECTED = JSON.parse(readFileSync(sample('expected.json'), 'utf8'));

/** For each entry that is refused: the words, then the flag that is right for it, and the cost or the totals that it gives. */
const REFUSALS = {
  'ramp-percentage.csv': [
    'is in per cent, but holds nothing above 1',
    `--columns 'ramp-up-share=Ramp_Up_percentage*1,ramp-down-share=Ramp_Dn_percentage*1'`,
  ],
  'zones.csv': ['add up those', '--profile-column 1+2+3', [100, 160]],
  'formula-xlsxwriter.xlsx': ['line 4: column "marginal cost": the cell has an error, or a formula with no saved value'],
  'fuel-elsewhere.csv': ['"heat_rate" gives the use of fuel, but there is no fuel price'],
  'greek-linear-only.csv': ['is not stated', '--columns quadratic=Alfa,linear=Beta,constant=Gamma'],
  'two-minimums.csv': ['"Min_power" holds only fractions', '--columns min-share=Min_power'],
  'two-tables.csv': ['line 4: a second table starts'],
  'other-tool.json': ['pglib-uc, which is not read; to dispatch it'],
  'dot-thousands.csv': ['"1.450", beside 650, could be 1.45 or 1450', '--decimal comma'],
  'min-percent.csv': ['did you mean "min-share"?', '--columns min-share=Mindestlast'],
  'reservoir-capacity.csv': [
    /"fuel_cost" may be a price of fuel, to go with "fuel_consumption"[^]*"capacity" is empty for most plants, unlike "raw_power"/,
    `--columns 'fuel-price=fuel_cost,heat-rate=fuel_consumption*1,max=raw_power'`,
    1408,
  ],
  'postcode.csv': [/^(?![^]*PLZ)/, '--columns max=Netto_Nennleistung'],
  'two-loads.csv': ['Name the demand', '--profile-column Measured_load_MW_zone_XX', 13_200],
  'zones-in-rows.csv': ['each time comes once for each of "N", "S"', '--profile-rows sum', [100, 160, 220]],
};

test.each(EXPECTED)('$args', async ({ args, cost, refused, orRefused, note }) => {
  const [file, ...flags] = args.split(' ');
  const options = optionsOf(flags.join(' '));
  if (options.profile) options.profile = sample(options.profile);
  const [words, flag, due = cost ?? 2000] = args.split(' ').flatMap((word) => REFUSALS[word] ?? []);
  expect(words === undefined ? refused : (refused ?? orRefused) === undefined).toBeFalsy();
  if (words) {
    const message = await refusal(() => loadScenario(sample(file), options));
    expect(message).toMatch(words);
    if (!flag) return;
    expect(suggestedFlags(message)).toContain(flag);
    Object.assign(options, optionsOf(flag));
  }
  const { agents, notes } = await loadScenario(sample(file), options);
  if (note) expect(notes.join()).toContain(note);
  if (Array.isArray(due)) expect(due.map((_, period) => agents.reduce((sum, { profile }) => sum + profile[period], 0))).toEqual(due);
  else expect((await centralCost(sample(file), options)) / due).toBeCloseTo(1, 6);
});

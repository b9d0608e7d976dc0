/** Which reader a file is for. */
import { existsSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { failAtLine } from '../place.js';
import { decodeText, readText } from './text.js';

export type Format = 'json' | 'yaml' | 'case' | 'table' | 'workbook' | 'pypsa';

const FORMATS = new Map<string, Format>([
  ['.json', 'json'],
  ['.yaml', 'yaml'],
  ['.yml', 'yaml'],
  ['.m', 'case'],
  ['.csv', 'table'],
  ['.tsv', 'table'],
  ['.txt', 'table'],
  ['.xlsx', 'workbook'],
  ['.xlsm', 'workbook'],
]);

const AS_CASE = 'and give allot the .m file; docs/inputs.md shows how to turn a .mat file into one';
const AS_TABLE =
  'put the limits and the costs of its generators in a CSV table, a row for each, and give its demand with --demand or --profile';
const RAW = `is a PSS/E RAW file, which is not read and has no costs; in MATPOWER, call psse2mpc('case.raw', 'case.m'), add mpc.gencost, ${AS_CASE}`;
const POWSYBL = `is a PowSyBl network, which is not read and has no costs; save it from PowSyBl in the format MATPOWER, add mpc.gencost, ${AS_CASE}`;
/** Files of other tools, by marks in their text. */
const OTHER_TOOLS: [RegExp, string][] = [
  [/"thermal_generators"\s*:/, `is a unit commitment case of pglib-uc, which is not read; to dispatch it with every unit on, ${AS_TABLE}`],
  [
    /"pandapowerNet"|"_module"\s*:\s*"pandapower/,
    `is a pandapower network, which is not read; export it with pandapower's to_mpc, ${AS_CASE}`,
  ],
  [
    /"generator_type"\s*:|"elements"\s*:\s*\{\s*"(bus|generator|load|branch|area)"/,
    `is an Egret model, which is not read; give the MATPOWER case that it came from, or ${AS_TABLE}`,
  ],
  [
    /"gen_bus"\s*:/,
    `is a PowerModels network, which is not read; in Julia, call export_matpower("case.m", data), and give allot the .m file`,
  ],
  [/powsybl\.org\/schema|itesla_project\.eu|"minimumValidationLevel"\s*:|"forecastDistance"\s*:/, POWSYBL],
  [/end of bus data|^@!IC,|"caseid"\s*:/im, RAW],
];
const CONVERSIONS: [ending: RegExp, advice: string][] = [
  [/\.rawx?$/i, RAW],
  [/\.[xjb]?iidm$/i, POWSYBL],
  [/\.(nc|h5)$/i, "is not read; if it is a PyPSA network, call its export_to_csv_folder('network'), and give allot that folder"],
  [/\.mat$/i, "is a binary MATLAB file; convert it in MATLAB or Octave with MATPOWER: savecase('case.m', loadcase('case.mat'))"],
  [
    /\.py$/i,
    "is a Python program, and is never run; to convert a PYPOWER case, call scipy.io.savemat('case.mat', {'mpc': case()}) in Python, " +
      "then savecase('case.m', loadcase('case.mat')) in MATPOWER. docs/inputs.md has a way with Python alone",
  ],
  [/\.(xlsb?|ods|numbers)$/i, 'is a workbook of a kind that is not read; save it as .xlsx, or save the sheet as CSV'],
];

export const formatByName = (path: string): Format | undefined => FORMATS.get(extname(path).toLowerCase());

export const isPypsaFolder = (path: string): boolean => ['buses.csv', 'snapshots.csv'].every((file) => existsSync(join(path, file)));

export function refuseOtherTools(text: string, source: string): void {
  const [, advice] = (!/"agents"\s*:/.test(text) && OTHER_TOOLS.find(([mark]) => mark.test(text))) || [];
  if (advice) failAtLine(source, undefined, advice);
}

export function refuseName(path: string): never {
  if (existsSync(path) && statSync(path).isDirectory())
    failAtLine(path, undefined, 'is a folder, but no PyPSA network, which has buses.csv and snapshots.csv; name a file in it');
  if (/\.xml$/i.test(path)) refuseOtherTools(readText(path, { asciiOnly: true }), path);
  const unknown = `its name does not tell its format; give a file that ends in ${[...FORMATS.keys()].join(', ')}, or - for stdin`;
  return failAtLine(path, undefined, CONVERSIONS.find(([ending]) => ending.test(path))?.[1] ?? unknown);
}

export const isZip = (bytes: Buffer): boolean => bytes.toString('hex', 0, 4) === '504b0304';

/** For stdin, which has no name. */
export function formatByContent(bytes: Buffer, source: string): Format {
  if (isZip(bytes)) return 'workbook';
  const text = decodeText(bytes, source, { asciiOnly: true });
  if (/^\s*(\{\s*["}]|\[\s*[[{\]])/.test(text)) return 'json';
  if (/^ *(\{|["']?(agents|version)["']? *:)/m.test(text)) return 'yaml';
  return /^[ \t]*(function\b.*=|\w+\.(bus|gen)[ \t]*=)/m.test(text) ? 'case' : 'table';
}

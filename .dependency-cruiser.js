// The layers of docs/architecture.md. Imports of types count, since they tie two files together just as well.

const SOLVING = ['math', 'output', 'problem', 'local', 'protocol', 'methods', 'certificate', 'models', 'solver'];
const INPUTS = [...SOLVING, 'display', 'scenario', 'cost-loader', 'rule-loader', 'store'];
const PROGRAMS = [...INPUTS, 'host', 'net', 'verify', 'notes', 'program'];
const COMMANDS = [...PROGRAMS, 'sim', 'launch', 'study', 'deploy'];

/** For each folder of src, the others that it may import. */
const LAYERS = {
  math: [],
  output: [],
  problem: ['math', 'output'],
  local: ['math', 'output', 'problem'],
  protocol: ['math', 'output'],
  'methods|certificate': ['math', 'output', 'problem', 'local', 'protocol'],
  'models|solver': SOLVING.filter((folder) => folder !== 'solver'),
  display: SOLVING,
  'scenario|cost-loader|rule-loader|store|host|verify': INPUTS,
  notes: [...INPUTS, 'verify'],
  'net|sim': [...INPUTS, 'host'],
  program: PROGRAMS,
  'launch|study|deploy|cli': COMMANDS,
};

const PURE = '^src/(math|problem|local|protocol|methods|certificate|models|solver|host)/';
const OURS = '^(src|agents|coordinator)/';
const inSrc = (folders) => `^src/(${folders.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

export default {
  forbidden: [
    forbid('no-cycle', {}, { circular: true }),
    // An import that is not resolved would pass every other rule.
    forbid('unresolved', {}, { couldNotResolve: true, path: '^\\.', pathNot: '/dist/' }),
    ...Object.entries(LAYERS).map(([folders, below]) =>
      forbid(`layer-of-${folders}`, { path: inSrc([folders]) }, { path: OURS, pathNot: inSrc(['$1', ...below]) }),
    ),
    forbid('folder-without-layer', { path: '^src/[^/]+/', pathNot: inSrc(Object.keys(LAYERS)) }, {}),
    forbid('layer-of-index', { path: '^src/index' }, { path: '^(agents|coordinator)/' }),
    forbid('layer-of-processes', { path: '^(agents|coordinator)/' }, { path: OURS, pathNot: ['^$1/', inSrc(PROGRAMS)] }),
    forbid('coordinator-reads-no-problem', { path: '^coordinator/' }, { path: '^src/scenario/readers/' }),
    // Hashing and loading a library late are no I/O.
    forbid('no-io', { path: PURE, pathNot: ['protocol/masked-sum', 'math/eigenvalues'] }, { dependencyTypes: ['core'] }),
    forbid('no-io', { path: PURE }, { dependencyTypes: ['core'], pathNot: '^(node:)?(crypto|module)$' }),
    forbid('no-io', { path: PURE }, { path: 'node_modules/(@types/)?(ws|pino)/' }),
    forbid('no-io', { path: PURE }, { path: '^src/output/log', dependencyTypesNot: ['type-only'] }),
    forbid('wire-knows-no-machine', { path: '^src/protocol/(wire|faults|codecs)/' }, { path: '^src/protocol/(agent|coordinator)/' }),
  ],
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules|^dist/' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};

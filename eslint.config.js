import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { noCycle } from './eslint.cycles.js';

const APPROXIMATED = 'pow|exp|expm1|log|log2|log10|log1p|hypot|cbrt|a?(sin|cos|tan)h?|atan2';
/** Squares, and powers of two that are written out, are exact everywhere. test/math/portable.test.ts holds them to that. */
const EXACT_POWER = '[right.value=2], [left.value=2][right.raw=/^\\d+$/], [left.value=2][right.argument.raw=/^\\d+$/]';

/** Forbids the arithmetic whose last bits depend on the version of Node. */
const portableArithmetic = {
  create(context) {
    const report = (node) => context.report({ node, message: 'Its last bits differ between versions of Node. Use src/math/portable.ts.' });
    return {
      [`MemberExpression[object.name="Math"][property.name=/^(${APPROXIMATED})$/]`]: report,
      [`BinaryExpression[operator="**"]:not(${EXACT_POWER})`]: report,
      'AssignmentExpression[operator="**="], VariableDeclarator[init.name="Math"]': report,
    };
  },
};

/** Forbids, in `files`, imports from the named folders and (if `pure`) from anything that does I/O. */
function layer(files, folders, { pure = false } = {}) {
  const patterns = [{ regex: `^(\\.\\./)+(src/)?(${folders.join('|')})/`, message: 'See the layers in docs/architecture.md.' }];
  if (pure) patterns.push({ regex: '^(node:|ws$|pino$)', message: 'This layer does no I/O.' });
  const rules = {
    'no-restricted-imports': ['error', { patterns }],
    // That rule does not see import().
    'no-restricted-syntax': [
      'error',
      ...patterns.map(({ regex, message }) => ({
        selector: `ImportExpression[source.value=/${regex.replaceAll('/', '\\u002F')}/]`,
        message,
      })),
    ],
  };
  if (pure) {
    rules['no-restricted-globals'] = ['error', 'Date', 'performance', 'process', 'setTimeout', 'setInterval', 'console'];
    rules['no-restricted-properties'] = ['error', { object: 'Math', property: 'random' }];
  }
  return { files, rules };
}

const processes = ['agents', 'coordinator'];
const commands = ['launch', 'study', 'deploy', 'cli'];
const tools = [...processes, ...commands, 'program'];
const inputs = ['cost-loader', 'rule-loader', 'scenario', 'store'];

export default typescript.config(
  { ignores: ['dist', 'out'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] } },
  {
    files: ['{src,agents,coordinator,bench}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['{src,agents,coordinator,bench}/**/*.ts'],
    plugins: { local: { rules: { 'no-cycle': noCycle, 'portable-arithmetic': portableArithmetic } } },
    rules: { 'local/no-cycle': 'error' },
  },
  // A picture's layout decides no iterate and no frame.
  {
    files: ['src/{math,local,protocol,host}/**/*.ts'],
    ignores: ['src/math/grid/layout.ts'],
    rules: { 'local/portable-arithmetic': 'error' },
  },
  layer(['src/**'], processes),
  layer(['src/math/**'], [...tools, 'sim', 'net', 'host', 'scenario', 'store', 'protocol', 'local'], { pure: true }),
  layer(['src/local/**'], [...tools, 'sim', 'net', 'host', ...inputs, 'protocol'], { pure: true }),
  layer(['src/protocol/**'], [...tools, 'sim', 'net', 'host', ...inputs], { pure: true }),
  layer(['src/{cost-loader,rule-loader,scenario,store}/**'], [...tools, 'sim', 'net', 'host']),
  layer(['src/host/**'], [...tools, 'sim', 'net'], { pure: true }),
  layer(['src/net/**'], [...tools, 'sim']),
  layer(['src/sim/**'], [...tools, 'net']),
  layer(['src/program/**'], [...processes, ...commands, 'sim']),
  layer(['agents/**'], ['coordinator', 'sim', ...commands]),
  layer(['coordinator/**'], ['agents', 'sim', ...commands, 'scenario/readers']),
);

import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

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

const SOLVER_WORD = /^(grid|row|cost|method)s?$/i;

/** Forbids the solver's words in names, strings and comments. A name such as `maxRows` is split into its words. */
const noSolverWords = {
  create: (context) => ({
    Program({ tokens, comments }) {
      for (const { value, loc } of [...tokens, ...comments]) {
        const word = value.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])/g)?.find((part) => SOLVER_WORD.test(part));
        if (word) context.report({ loc, message: `The protocol knows nothing of "${word}". Carry it in a payload.` });
      }
    },
  }),
};

/** These do no I/O, and give the same bits everywhere. .dependency-cruiser.js holds what each folder may import. */
const PURE = 'src/{math,problem,local,protocol,methods,certificate,models,solver,host}/**/*.ts';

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
    files: [PURE],
    plugins: { local: { rules: { 'portable-arithmetic': portableArithmetic, 'no-solver-words': noSolverWords } } },
    rules: {
      'local/portable-arithmetic': 'error',
      'no-restricted-globals': ['error', 'Date', 'performance', 'process', 'setTimeout', 'setInterval', 'console'],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random' }],
    },
  },
  { files: ['src/protocol/**/*.ts'], rules: { 'local/no-solver-words': 'error' } },
);

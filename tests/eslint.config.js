import js from '@eslint/js';
import globals from 'globals';

const MARKUP_SINKS = ['innerHTML', 'outerHTML', 'insertAdjacentHTML'];

export default [
  js.configs.recommended,
  {
    // What Node 18, the one in Debian 12, understands.
    languageOptions: { ecmaVersion: 2022 },
    rules: { eqeqeq: 'error', 'no-var': 'error', 'prefer-const': 'error' },
  },
  { ignores: ['ingress/console/**'], languageOptions: { globals: globals.nodeBuiltin } },
  {
    files: ['ingress/console/**'],
    languageOptions: { globals: globals.browser },
    rules: { 'no-restricted-properties': ['error', ...MARKUP_SINKS.map((property) => ({ property }))] },
  },
];

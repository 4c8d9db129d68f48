import js from '@eslint/js';
import globals from 'globals';

export default [
  js.configs.recommended,
  {
    // What Node 18, the one in Debian 12, understands.
    languageOptions: { ecmaVersion: 2022, globals: globals.nodeBuiltin },
    rules: { eqeqeq: 'error', 'no-var': 'error', 'prefer-const': 'error' },
  },
];

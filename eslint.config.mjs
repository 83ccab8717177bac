import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['**/target/', '.build/'] },
  js.configs.recommended,
  { ignores: ['web/{common,console,node}/**'], languageOptions: { globals: globals.node } },
  { files: ['web/**'], languageOptions: { globals: globals.browser } },
  { files: ['web/node/{runtime,ticker}.js'], languageOptions: { sourceType: 'script', globals: globals.worker } },
  { files: ['examples/*.js', '**/*-pack.js'], languageOptions: { sourceType: 'commonjs' } },
];

import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// The folders of src from the top down. Each may import from its own layer and from those below.
const LAYERS = [
  ['cli'],
  ['server', 'web'],
  ['daemon', 'fleet'],
  ['pipeline'],
  ['auth', 'browser', 'build', 'fixes', 'host', 'pages', 'change', 'publish', 'queue', 'source', 'store'],
  ['ci', 'generators', 'judge', 'network'],
  ['config', 'log'],
  ['model'],
  ['runtime', 'util'],
];
const paths = (folders) => folders.map((name) => `./src/${name}`);

export default defineConfig(
  globalIgnores(['dist', '**/.vitalsd', '**/_site', '**/.cache']),
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['examples/**', 'test/slow/sites/**'],
    languageOptions: { globals: globals.browser, parserOptions: { ecmaFeatures: { jsx: true } } },
  },
  {
    files: ['src/**/*.{ts,tsx}', 'scripts/**/*.ts', 'bench/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: { 'import-x/resolver-next': [createTypeScriptImportResolver()] },
    rules: {
      'import-x/no-restricted-paths': [
        'error',
        {
          zones: LAYERS.slice(1).map((layer, index) => ({
            target: paths(layer),
            from: paths(LAYERS.slice(0, index + 1).flat()),
            message: 'Imports point down the layers in eslint.config.js.',
          })),
        },
      ],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      eqeqeq: 'error',
    },
  },
);

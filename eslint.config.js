import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { importRules } from './scripts/import-rules.js';

// Each source folder, and the others that it may import. See docs/architecture.md.
const mayImport = {
  engine: [],
  configs: [],
  formats: [],
  stages: ['formats'],
  rules: ['engine', 'configs', 'formats', 'stages'],
  cli: ['engine', 'configs', 'formats', 'stages', 'rules'],
};
const folders = Object.keys(mayImport);

function importRule(folder) {
  const barred = [...folders, 'test', 'index'].filter((other) => ![folder, ...mayImport[folder]].includes(other));
  const source = `[source.value=/^(\\.\\.\\u002F)+(${barred.join('|')})(\\u002F|\\.js$)/]`;
  const selector = `:matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)${source}`;
  const message = `${folder}/ may import ${mayImport[folder].join(', ') || 'no other folder'}.`;
  return { files: [`${folder}/**/*.ts`], rules: { 'no-restricted-syntax': ['error', { selector, message }] } };
}

export default defineConfig(
  { ignores: ['dist', 'demo', 'bench-work', 'coverage'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { 'no-eval': 'error', 'no-new-func': 'error', eqeqeq: 'error' },
  },
  { files: ['test/**/*.ts', '**/kernels/**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['index.ts', ...folders.map((folder) => `${folder}/**/*.ts`)],
    ignores: ['**/kernels/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  // AssemblyScript has true 64-bit integers.
  { files: ['**/kernels/**/*.ts'], rules: { 'no-loss-of-precision': 'off' } },
  ...folders.map(importRule),
  {
    files: folders.map((folder) => `${folder}/**/*.ts`),
    plugins: { imports: importRules },
    rules: { 'imports/no-circle': 'error', 'imports/separate-stages': 'error' },
  },
);

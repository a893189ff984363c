// Two ESLint rules that look past a single file: no import circles, and no imports between stages. Both count imports of
// types and imports on demand, since a reader has to follow those too.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import typescript from 'typescript';

const ROOT = resolve(import.meta.dirname, '..');
const importsByFile = new Map();

function sourceOf(importer, specifier) {
  return specifier.startsWith('.') ? resolve(dirname(importer), specifier.replace(/\.js$/, '.ts')) : undefined;
}

function importsOf(file) {
  if (!importsByFile.has(file)) {
    const { importedFiles } = typescript.preProcessFile(existsSync(file) ? readFileSync(file, 'utf8') : '');
    importsByFile.set(
      file,
      importedFiles.flatMap(({ fileName }) => sourceOf(file, fileName) ?? []),
    );
  }
  return importsByFile.get(file);
}

/** The files through which `from` leads to `to`, if it does. */
function chainOf(from, to, seen) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of importsOf(from)) {
    const rest = chainOf(next, to, seen);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

/** `objection` is given the importing file and the imported one, and says what is wrong, if anything. */
function importRule(objection) {
  return {
    create: (context) => ({
      ':matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)[source.value]'(
        node,
      ) {
        const imported = sourceOf(context.filename, node.source.value);
        const message = imported && objection(context.filename, imported);
        if (message) context.report({ node, message });
      },
    }),
  };
}

function stageOf(file) {
  const [top, stage] = relative(ROOT, file).split(sep);
  return top === 'stages' ? stage : undefined;
}

export const importRules = {
  rules: {
    'no-circle': importRule((file, imported) => {
      const chain = chainOf(imported, file, new Set());
      return chain && `This import leads back here: ${chain.map((step) => relative(ROOT, step)).join(' -> ')}`;
    }),
    'separate-stages': importRule((file, imported) => {
      const isBarred = stageOf(file) && ![undefined, 'genome', stageOf(file)].includes(stageOf(imported));
      return isBarred && 'A stage may import no other stage but genome. What two share belongs in formats/.';
    }),
  },
};

// Installs the dependencies if they are missing or out of date, then compiles. Needs only Node and npm.
import { spawnSync } from 'node:child_process';
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');
const modified = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(program, ...words) {
  // Standard output is left to the script that follows, such as `npm pack --json`.
  const { status, error } = spawnSync(program, words, { cwd: root, stdio: ['ignore', 2, 2] });
  if (error) console.error(`cannot run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

const compiler = 'node_modules/typescript/bin/tsc';
if (!modified(compiler) || modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  run('npm', 'ci', '--global=false', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund');
}
run(process.execPath, compiler);

// The command line is also bundled, since loading its modules one by one would double its start-up time.
const { buildSync } = await import('esbuild');
rmSync(join(root, 'dist/bundle'), { recursive: true, force: true });
buildSync({
  absWorkingDir: root,
  entryPoints: ['dist/cli/main.js'],
  outdir: 'dist/bundle',
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
});

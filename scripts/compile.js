// Installs the dependencies if they are missing or out of date, then compiles. Needs only Node and npm.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';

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

// Kernels are AssemblyScript. They have no memory of their own, and work in what the caller shares with them.
const KERNEL_FLAGS =
  '-O3 --noAssert --runtime stub --enable simd,threads --importMemory --sharedMemory --initialMemory 1 --maximumMemory 65536';
for (const name of readdirSync(join(root, 'stages'), { recursive: true }).filter((path) =>
  /\/kernels\/.*\.ts$/.test(path),
)) {
  const [source, output] = [`stages/${name}`, `dist/stages/${name.replace(/ts$/, 'wasm')}`];
  if (modified(output) < modified(source))
    run(process.execPath, 'node_modules/assemblyscript/bin/asc.js', source, '-o', output, ...KERNEL_FLAGS.split(' '));
}

// The command line is also bundled, since loading its modules one by one would double its start-up time.
// What it imports on demand stays outside.
const { build } = await import('esbuild');
const leaveLazyImports = ({ kind, path, resolveDir }) =>
  kind === 'dynamic-import'
    ? { path: relative(join(root, 'dist/bundle'), join(resolveDir, path)), external: true }
    : undefined;
await build({
  absWorkingDir: root,
  entryPoints: ['dist/cli/main.js'],
  outfile: 'dist/bundle/main.js',
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  plugins: [{ name: 'lazy', setup: (bundler) => bundler.onResolve({ filter: /^\./ }, leaveLazyImports) }],
});

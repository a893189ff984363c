// Installs the dependencies if they are missing or out of date, then compiles. Needs only Node and npm.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';

const root = join(import.meta.dirname, '..');
const modified = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

async function run(program, ...words) {
  // Standard output is left to the script that follows, such as `npm pack --json`.
  const child = spawn(program, words, { cwd: root, stdio: ['ignore', 2, 2] });
  const [status] = await once(child, 'exit').catch((error) => {
    console.error(`cannot run ${program}: ${error.message}`);
    return [1];
  });
  if (status !== 0) process.exit(status ?? 1);
}

const compiler = 'node_modules/typescript/bin/tsc';
if (!modified(compiler) || modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  await run('npm', 'ci', '--global=false', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund');
}
const compiling = run(process.execPath, compiler);

// Kernels are AssemblyScript. They have no memory of their own, and work in what the caller shares with them.
const KERNEL_FLAGS =
  '-O3 --noAssert --runtime stub --enable simd,threads --importMemory --sharedMemory --initialMemory 1 --maximumMemory 65536';
const kernels = ['formats', 'stages']
  .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((path) => `${folder}/${path}`))
  .filter((path) => /\/kernels\/[^/]*\.ts$/.test(path));
for (const source of kernels) {
  const output = `dist/${source.replace(/ts$/, 'wasm')}`;
  // A large kernel keeps its parts in a folder of its own name.
  const folder = source.replace(/\.ts$/, '');
  const parts = modified(folder) ? readdirSync(join(root, folder)).map((name) => `${folder}/${name}`) : [];
  if ([source, ...parts].every((path) => modified(output) >= modified(path))) continue;
  // Loading this compiler takes longer than a kernel does, so all share one process.
  const assemblyScript = await import('assemblyscript/asc');
  const words = [source, '-o', output, '--baseDir', root, ...KERNEL_FLAGS.split(' ')];
  const { error } = await assemblyScript.main(words, { stdout: process.stderr, stderr: process.stderr });
  if (error) {
    console.error(`${source}: ${error.message}`);
    process.exitCode = 1;
  }
}
await compiling;

// The command line, and the rules that workers load, are also bundled: loading their modules one by one would double
// the start-up time. What they import on demand stays outside.
const { build } = await import('esbuild');
const leaveLazyImports = ({ kind, path, resolveDir }) =>
  kind === 'dynamic-import'
    ? { path: relative(join(root, 'dist/bundle'), join(resolveDir, path)), external: true }
    : undefined;
await build({
  absWorkingDir: root,
  entryPoints: { main: 'dist/cli/main.js', makefile: 'dist/rules/makefile.js' },
  outdir: 'dist/bundle',
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  plugins: [{ name: 'lazy', setup: (bundler) => bundler.onResolve({ filter: /^\./ }, leaveLazyImports) }],
});

import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import { linesOf, needs, PROJECT, runProgram, scratchFolder, textOf } from '../support/environment.js';
import { attempt } from '../support/gerald.js';
import { follow, GUIDES, GUIDES_NEED } from '../support/manual.js';

const MINUTES = 60_000;
// Without what `npm test` adds, as in a user's shell.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_.*prefix)/.test(name)),
);

function install(source) {
  const prefix = scratchFolder();
  const words = ['install', '-g', '--prefix', prefix, '--prefer-offline', '--no-audit', '--no-fund', source];
  runProgram('npm', words, { cwd: prefix, env });
  return prefix;
}

/** The guides load the workers, the kernels and every large library. The old program names are tried after them. */
function tryInstalled(prefix) {
  expect(GUIDES.length).toBe(4);
  for (const guide of GUIDES) expect(follow(guide, join(prefix, 'bin'))).toBeGreaterThan(2);

  const folder = scratchFolder();
  const PATH = [join(prefix, 'bin'), dirname(process.execPath), '/usr/bin', '/bin'].join(delimiter);
  const run = (program, ...words) => {
    const result = attempt(program, folder, words, { env: { PATH } });
    expect(result).toMatchObject({ status: 0 });
    return result.stdout;
  };
  run('gerald', 'simulate', 'run', '--lanes', '1', '--tiles', '1', '--clusters', '300');
  run('squashGenome', 'squashed', 'run/genome.fa');
  run('gerald', 'init', 'run', '--genome', 'squashed');
  run('GERALD.pl', 'config.txt', '--FORCE');
  run('make', '-C', 'results', 's_1_sorted.txt');
  expect(linesOf(folder, 'results/s_1_sorted.txt').length).toBeGreaterThan(100);
  expect(textOf(folder, 'results/Makefile')).toContain(prefix);

  const names = Object.keys(JSON.parse(textOf(PROJECT, 'package.json')).bin);
  expect(readdirSync(join(prefix, 'bin')).sort()).toEqual(names.sort());
  for (const name of names) expect(run(name, '--help')).toContain('Usage: gerald');
}

function checkTypes(prefix) {
  const program = (analysis) =>
    `import { build, parseConfig, type Job } from 'gerald';\n` +
    `const jobs: Job[] = [];\nconst { run } = await build(jobs, { root: '.' });\n` +
    `console.log(run.toFixed(), parseConfig('ANALYSIS eland').lane(1).get('ANALYSIS') === '${analysis}');\n`;
  const folder = scratchFolder({ 'right.mts': program('eland'), 'wrong.mts': program('elant') });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(join(prefix, 'lib/node_modules/gerald'), join(folder, 'node_modules/gerald'));
  symlinkSync(join(PROJECT, 'node_modules/@types'), join(folder, 'node_modules/@types'));
  const flags = '--strict --module nodenext --target es2022 --types node right.mts wrong.mts'.split(' ');
  const { stdout } = attempt(process.execPath, folder, [join(PROJECT, 'node_modules/typescript/bin/tsc'), ...flags]);
  expect(stdout).toMatch(/^wrong\.mts\(4,\d+\): error TS2367[^\n]*\n$/);
  expect(runProgram(process.execPath, ['right.mjs'], { cwd: folder })).toBe('0 true\n');
}

needs(...GUIDES_NEED)(
  "npm pack's tarball installs and works outside the checkout, with its types",
  () => {
    const folder = scratchFolder();
    // The tests' own compilation is packed; compiling again would pull it from under the other suites.
    runProgram('npm', ['pack', '--ignore-scripts', '--pack-destination', folder], { cwd: PROJECT, env });
    const prefix = install(join(folder, readdirSync(folder)[0]));
    tryInstalled(prefix);
    checkTypes(prefix);
  },
  8 * MINUTES,
);

needs(...GUIDES_NEED, 'git', join(PROJECT, '.git'))(
  'so does a git URL',
  () => {
    const repository = scratchFolder();
    const files = runProgram('git', ['ls-files', '-z', '-co', '--exclude-standard'], { cwd: PROJECT }).split('\0');
    for (const file of files.filter((name) => name && existsSync(join(PROJECT, name))))
      cpSync(join(PROJECT, file), join(repository, file));
    const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.org'];
    for (const words of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'copy']])
      runProgram('git', words, { cwd: repository });
    tryInstalled(install(`git+file://${repository}`));
  },
  8 * MINUTES,
);

test('the lock file names no registry', () => {
  expect(textOf(PROJECT, 'package-lock.json')).not.toContain('"resolved"');
});

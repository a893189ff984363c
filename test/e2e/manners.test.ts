import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { COMMANDS } from '../../dist/cli/commands.js';
import { needs, PROJECT, runProgram, scratchFolder, textOf } from '../support/environment.js';
import { attempt, GERALD, gerald, simulatedRun, start, until, withoutReports } from '../support/gerald.js';

// These tests are about processes and terminals, not about what is built.
withoutReports();

test('the help of every command has an example of it', () => {
  expect(COMMANDS.length).toBeGreaterThan(10);
  for (const { name } of COMMANDS)
    expect(gerald('.', name, '--help').stdout).toMatch(new RegExp(`Examples:\\n.*gerald ${name}\\b`));
});

test('--version is that of the package', () => {
  expect(gerald('.', '--version').stdout).toBe(`${JSON.parse(textOf(PROJECT, 'package.json')).version}\n`);
});

needs('bash')('bash completes commands, options, their values, keys and goals', () => {
  const script = gerald('.', 'completion').stdout;
  const offered = (...words) => {
    const press = 'COMP_WORDS=(gerald "$@"); COMP_CWORD=$#; _gerald; echo "${COMPREPLY[*]}"';
    return attempt('bash', '.', ['-c', `${script}\n${press}`, 'bash', ...words]).stdout.trim();
  };
  expect(offered('sq')).toBe('squash');
  expect(offered('run', 'config.txt', '--exp')).toBe('--explain');
  expect(offered('simulate', '--level', 'i')).toBe('images intensities');
  expect(offered('run', 'config.txt', 'ELAND_G')).toBe('ELAND_GENOME=');
  expect(offered('make', 'self')).toBe('self_test');
  expect(offered('run', 'c')).toBe('');
});

needs('script')('with NO_COLOR, a terminal gets the progress bars and no colour', () => {
  const run = simulatedRun('--lanes', '1');
  const env = { NO_COLOR: '1', TERM: 'xterm', GERALD };
  const line = '"$GERALD" run config.txt; "$GERALD" status -C Data/*/*/GERALD*; "$GERALD" --help';
  const { stdout } = attempt('script', run, ['-qec', line, '/dev/null'], { env, stdio: ['ignore', 'pipe', 'pipe'] });
  expect(stdout).toContain('█');
  expect(stdout.split('\x1b').filter((rest) => /^\[[\d;]*m/.test(rest))).toEqual([]);
});

needs('bash')('a closed pipe is no error, and stops no build', () => {
  const run = simulatedRun('--lanes', '1');
  for (const words of ['setup --help', 'completion', 'run config.txt OUT_DIR=out']) {
    const line = `set -o pipefail; "$GERALD" ${words} | true`;
    const { status, stderr } = attempt('bash', run, ['-c', line], { env: { GERALD } });
    expect([status, stderr.replace(/^gerald: notice.*\n/gm, '')]).toEqual([0, '']);
  }
  expect(gerald(join(run, 'out'), 'make').run).toBe(0);
});

test.each(['SIGINT', 'SIGKILL'])('a command that is stopped by %s leaves no scratch files', async (signal) => {
  const folder = scratchFolder({ 'genome.fa': `>g\n${'ACGTTGCA'.repeat(20)}\n` });
  // Reading a pipe that no one writes to holds the command up.
  runProgram('mkfifo', [join(folder, 'reads.fq')]);
  const before = readdirSync(folder);
  const { child, ended } = start(folder, 'align --genome genome.fa --input reads.fq --output hits.txt'.split(' '));
  await until(() => readdirSync(folder).length > before.length);
  child.kill(signal);
  expect((await ended).signal).toBe(signal);
  await until(() => readdirSync(folder).length === before.length);
  expect(readdirSync(folder)).toEqual(before);
});

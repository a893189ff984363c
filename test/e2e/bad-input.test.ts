import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { textOf } from '../support/environment.js';
import { analyse, CALLS, gerald, simulatedRun, tryGerald, withoutReports } from '../support/gerald.js';

// Most of these builds fail before any report, and the others are only their controls.
withoutReports();

const onLine = (number, change) => (text) =>
  text
    .split('\n')
    .map((line, index) => (index === number - 1 ? change(line) : line))
    .join('\n');
const firstLines = (count) => (text) => `${text.split('\n').slice(0, count).join('\n')}\n`;

test.each([
  ['seq', (text) => text.slice(0, -9), /_seq.txt:100: the read has 28 bases.*truncated/, 'reads'],
  ['seq', onLine(7, (line) => `${line.slice(0, -1)}?`), /_seq.txt:7: "\?" is not a base/, 'reads'],
  ['seq', firstLines(60), /_seq.txt:61: the file ends here, but .*_prb.txt has more/, 'reads'],
  ['prb', firstLines(60), /_prb.txt:61: the file ends here/, 'reads'],
  ['prb', (text) => text.slice(0, -2), /_prb.txt:100: .*truncated/, 'reads'],
  ['prb', (text) => gzipSync(text).subarray(0, 300), /_prb.txt:\d+: the gzip data is truncated/, 'reads'],
  ['qhg', onLine(3, (line) => line.replace(/0\.\d\d/, '0,75')), /_qhg.txt:3: "0,75" is not a number/, 'filt'],
  ['qhg', (text) => text.slice(text.indexOf('\n') + 1), /_qhg.txt:1: this is the cluster at/, 'filt'],
  ['sig2', (text) => text.slice(0, -100), /_sig2.txt:100: the line has \d+ intensities/, 'filt'],
])(
  'a damaged %s file (case %#) fails its job with file, line and cause, and leaves no output',
  (kind, damage, message, output) => {
    const run = simulatedRun('--lanes', '2');
    const path = join(run, CALLS, `s_1_0001_${kind}.txt`);
    const original = readFileSync(path, 'utf8');
    writeFileSync(path, damage(original));
    const words = ['run', 'config.txt', 'OUT_DIR=out', '-k', ...(kind === 'sig2' ? ['PURE_BASES=20'] : [])];
    const { status, stderr, failed } = tryGerald(run, words);
    expect([status, failed, stderr]).toEqual([1, 1, expect.stringMatching(message)]);
    expect(textOf(run, /log: (.*)/.exec(stderr)[1])).toMatch(message);
    const left = readdirSync(join(run, 'out'), { recursive: true });
    expect(
      left.filter((name) => !name.includes('logs') && new RegExp(`s_1_.*0001_${output}|s_1_sequence|tmp`).test(name)),
    ).toEqual([]);
    expect(left).toContain('s_2_sequence.txt');
    writeFileSync(path, original);
    expect(gerald(run, ...words).ran.filter((name) => !/(^|\/)s_1_/.test(name))).toEqual([]);
  },
);

test('a missing tile file fails the self-test by name', () => {
  const run = simulatedRun('--lanes', '2');
  expect(gerald(run, 'run', 'config.txt', 'OUT_DIR=out', 'self_test').stdout).toContain(
    'self_test passed: 13 input files',
  );
  rmSync(join(run, CALLS, 's_2_0002_prb.txt'));
  for (const goal of ['self_test', 'all']) {
    expect(tryGerald(run, ['make', '-C', 'out', goal])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('s_2_0002_prb.txt is missing'),
    });
  }
});

const read = (name) => `@${name}\nACGT\n+\nhhhh\n`;

test.each([
  [read('a/2') + read('c/2'), /2.fq:8: read 2 is c\/2, but its mate in .*1.fq is b\/1/],
  [read('a/2'), /2.fq:5: the file ends after 1 reads/],
])('mates that do not pair up are refused (case %#)', (mates, message) => {
  const result = analyse(['READS 1.fq', 'READS2 2.fq', 'ANALYSIS sequence_pair'], {
    '1.fq': read('a/1') + read('b/1'),
    '2.fq': mates,
  });
  expect([result.status, result.stderr]).toEqual([1, expect.stringMatching(message)]);
});

test.each([
  ['USE_BASES Y5', 'its longest read has 4 bases'],
  ['QF_PARAMS X_COORD>5', 'needs coordinates'],
  ['QF_PARAMS 1/(TILE-1)', 'divides by zero'],
])('%s on read files that cannot bear it fails', (line, message) => {
  const result = analyse(['READS 1.fq', 'ANALYSIS sequence', line], { '1.fq': read('a') });
  expect([result.status, result.stderr]).toEqual([1, expect.stringContaining(message)]);
});

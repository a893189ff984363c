import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { keyReferencePage } from '../../cli/arguments/key-reference.js';
import { needs, PROJECT, textOf } from '../support/environment.js';
import { attempt, GERALD, gerald, simulatedRun, withoutReports } from '../support/gerald.js';

// These tests count the jobs of many small builds, in which the reports would only add a constant.
withoutReports();

let run;
beforeAll(() => {
  run = simulatedRun('--lanes', '2');
  gerald(run, 'run', 'config.txt', 'OUT_DIR=out', '-j2', '--trace', 'trace.json');
});

test('status is a grid of lanes and steps, as text and as JSON', () => {
  const words = ['status', '-C', 'out', '2:QF_PARAMS=1'];
  expect(gerald(run, ...words).stdout).toMatch(
    /^Lane +1 +2 +all\nRead filtering +done +\d+% +-\n(.*\n)*Sequence files +done +waits +-\n/,
  );
  const status = JSON.parse(gerald(run, ...words, '--json').stdout);
  expect(status).toMatchObject({ total: 34, upToDate: 26, willRun: 2, mayRun: 6 });
  expect(status.lanes[1]).toMatchObject({ lane: 2, stages: { filter: { total: 2, willRun: 2 } } });
});

needs('script')('on a narrow terminal, the grid goes on below', () => {
  const line = 'stty cols 24; "$GERALD" status -C out';
  const options = { env: { GERALD }, stdio: ['ignore', 'pipe', 'pipe'] };
  const lines = attempt('script', run, ['-qec', line, '/dev/null'], options).stdout.split('\r\n');
  expect(lines.filter((text) => text.startsWith('Lane ')).length).toBeGreaterThan(1);
  expect(lines.filter((text) => text.length > 24)).toEqual([]);
});

test("a file's provenance has digests that sha256sum would confirm", () => {
  const origin = JSON.parse(gerald(run, 'status', 'out/s_2_0001_filt.txt', '--json').stdout);
  expect(origin).toMatchObject({
    rule: 'filter',
    version: 2,
    parameters: { QF_PARAMS: 'CHASTITY>=0.6' },
    file: 'intact',
  });
  expect(origin.inputs).toHaveLength(2);
  for (const { path, digest } of origin.inputs)
    expect(
      createHash('sha256')
        .update(readFileSync(join(run, 'out', path)))
        .digest('hex')
        .slice(0, 32),
    ).toBe(digest);
  expect(gerald(run, 'status', '-C', 'out', 's_2_sequence.txt').stdout).toMatch(/rule +sequence, version 2/);
});

test('the trace has one span for each job, and none overlap in a row', () => {
  const { traceEvents } = JSON.parse(textOf(run, 'trace.json'));
  expect(new Set(traceEvents.map(({ name }) => name)).size).toBe(34);
  const ends = [0, 0];
  for (const { ph, tid, ts, dur } of traceEvents.sort((a, b) => a.ts - b.ts)) {
    expect([ph, ts >= ends[tid], dur > 0]).toEqual(['X', true, true]);
    ends[tid] = ts + dur;
  }
});

test('graph takes a folder or a config', () => {
  expect(gerald(run, 'graph', '-C', 'out').stdout).toContain('[label="reads\\n4 jobs"]');
  expect(gerald(run, 'graph', 'config.txt', '--format', 'mermaid').stdout).toContain('["eland<br>4 jobs"]');
});

needs('script')('a terminal gets a bar for each stage, and a pipe gets plain lines', () => {
  const { stdout } = attempt('script', run, ['-qec', '"$GERALD" make -C out -B', '/dev/null'], {
    env: { GERALD, TERM: 'xterm' },
  });
  expect(stdout).toMatch(/filter +█+ +4\/4/);
  expect(stdout.trimEnd()).toMatch(/34 jobs run, 0 up to date, 0 failed$/);
  expect(gerald(run, 'make', '-C', 'out', '-B').stdout).toMatch(/^(\[\d+\/34\] [ -~]+\n){34}34 jobs run/);
});

test('the reference page is the table of keys', () => {
  expect(textOf(join(PROJECT, 'docs/config-keys.md'))).toBe(keyReferencePage());
});

import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { KEY_NAMES } from '../../configs/keys/index.js';
import { formatDiagnostic, parseConfig } from '../../index.js';

test.each([
  ['ELAND_GENOME /a/b', '/a/b'],
  ['ELAND_GENOME=/a/b', '/a/b'],
  ['  eland_genome\t=  /a/b  # why', '/a/b'],
  ['ELAND_GENOME\u00a0/a/b\r', '/a/b'],
  ["ELAND_GENOME '/a # b'", '/a # b'],
  ['ELAND_GENOME “/my genomes/é”', '/my genomes/é'],
  ["ELAND_GENOME /o'brien/run#2 x=1", "/o'brien/run#2 x=1"],
  ['312:ELAND_GENOME C:/a', 'C:/a'],
  ["ELAND_GENOME a\n1:ELAND_GENOME ''", undefined],
])('%j gives %j', (text, value) => {
  const config = parseConfig(text);
  expect([config.diagnostics, config.lane(1).get('ELAND_GENOME')]).toEqual([[], value]);
});

test('precedence is source, then lane, then line', () => {
  const text = '12:READ_LENGTH 10\nREAD_LENGTH 20\n2:READ_LENGTH 11\nREAD_LENGTH 21';
  const lengths = (options, source = text) =>
    [1, 2, 3].map((lane) => parseConfig(source, options).lane(lane).get('READ_LENGTH'));
  expect(lengths({ environment: { READ_LENGTH: '5' } })).toEqual([10, 11, 21]);
  expect(lengths({ environment: { READ_LENGTH: '5', GERALD_READ_LENGTH: '6' } }, '1:READ_LENGTH 9')).toEqual([9, 6, 6]);
  expect(lengths({ overrides: ['3:READ_LENGTH=31', 'READ_LENGTH=30'] })).toEqual([30, 30, 31]);
  expect(
    parseConfig(text, { overrides: ['READ_LENGTH=30'] }).diagnostics.map(({ severity, origin }) => [
      severity,
      origin.line,
    ]),
  ).toEqual([
    ['notice', 1],
    ['notice', 3],
  ]);
});

test("only the manuals' keys are taken from plain variables", () => {
  const { chip } = parseConfig('', { environment: { RULES: 'a', EXPT_DIR: 'b', GERALD_RUN_NAME: 'c' } });
  expect(['RULES', 'EXPT_DIR', 'RUN_NAME'].map((key) => chip.get(key))).toEqual([undefined, 'b', 'c']);
});

test('unqualified READS feed lane 1 alone', () => {
  const config = parseConfig('READS a "b c"');
  expect([config.lane(1).get('READS'), config.lane(2).get('READS')]).toEqual([['a', 'b c'], undefined]);
});

test.each([
  ['ANALYSIS elnad', 'error', 'did you mean eland?'],
  ['ANALYSIS', 'error', 'the value is missing'],
  ['ANALYSIS: eland', 'error', 'write ANALYSIS eland'],
  ['1,2:ANALYSIS eland', 'error', 'as in 567:ANALYSIS'],
  ['3:OUT_DIR x', 'error', 'holds for all lanes'],
  ['READ_LENGTH 2.5', 'error', 'not a whole number'],
  ["QF_PARAMS '(1==1)", 'error', 'quote is not closed'],
  ['BAD_TILES s_1_0001 7', 'error', '"7" is not a tile'],
  ['-- what?', 'error', 'not a setting'],
  ['USE_BASES NY*', 'warning', 'lower-case n'],
  ['USEBASES Y*', 'warning', 'did you mean USE_BASES?'],
  ['constructor x', 'warning', 'not a known key'],
  ['ELAND_SET_SIZE 40', 'notice', 'no effect'],
])('%j gets one %s', (line, severity, words) => {
  const [diagnostic, ...others] = parseConfig(`# first\n${line}`, { fileName: 'my.txt' }).diagnostics;
  expect(others).toEqual([]);
  for (const part of [`my.txt:2: ${severity}: `, `\n    ${line}`, words])
    expect(formatDiagnostic(diagnostic)).toContain(part);
});

test('any value gives a result or a located diagnostic', () => {
  const pieces = fc.constantFrom(...'Y n * , 3 ( ) && ! - " \' # = : not CHASTITY 1e999 \0 é'.split(' '), ' ');
  fc.assert(
    fc.property(fc.constantFrom(...KEY_NAMES), fc.array(pieces), (key, value) => {
      for (const { origin } of parseConfig(`${key} ${value.join('')}`).diagnostics) expect(origin.line).toBe(1);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test('GENOME_FILE implies an analysis only where no line names one', () => {
  const analyses = (text) => [1, 2].map((lane) => parseConfig(text).lane(lane).get('ANALYSIS'));
  expect(analyses('2:GENOME_FILE a.fa')).toEqual(['none', 'default']);
  expect(analyses('GENOME_FILE a.fa\n2:GENOME_FILE=')).toEqual(['default', 'none']);
  expect(analyses('GENOME_FILE a.fa\n1:ANALYSIS sequence')).toEqual(['sequence', 'none']);
});

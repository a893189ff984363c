// The configs and command lines that the vendor's manuals print, read from the manuals themselves.
import { existsSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { DATA, fastqOf, linesOf, needs, PROJECT, SHARED, textOf } from '../support/environment.js';
import { attempt, CALLS, gerald, simulatedRun, tryGerald } from '../support/gerald.js';

/** Two of the manuals lost their line breaks, so settings are found by the keys that start them. */
function exampleSettings(manual, end = 'Parameters and points to note') {
  const text = textOf(SHARED, 'manuals', manual);
  const example = text.slice(text.indexOf('# Example config file'), text.indexOf(end));
  const setting =
    /(?<=\s)(?:\d+:)?(?:ANALYSIS|[A-Z]+(?:_[A-Z]+)+) (?:s_\S+ s_\S+|\/yourPath\S+ \S+|'\S+'|[^\s#]+)(?=\s*(?:#|\n|\d+:|[A-Z]))/g;
  return `${example}\n`.match(setting).filter((line) => !/ (if|to|-)$/.test(line));
}

/** Only what names the writer's own machine is overridden. Gives the length of each lane's first read. */
function buildExample(run, settings) {
  writeFileSync(join(run, 'config.txt'), settings.join('\n'));
  const places = [`EXPT_DIR=${CALLS}`, 'OUT_DIR=out', 'GENOME_DIR=.', 'ELAND_GENOME=genome.fa'];
  const { stderr } = gerald(run, 'run', 'config.txt', ...places, 'EMAIL_LIST=', 'POST_RUN_COMMAND=');
  expect(stderr).not.toMatch(/not a known key|no effect/);
  const names = readdirSync(join(run, 'out')).filter((name) => name.endsWith('_sequence.txt'));
  return Object.fromEntries(names.map((name) => [name.slice(2, -13), fastqOf(run, 'out', name)[0].bases.length]));
}

needs('shared')('the example config of each manual is accepted away from its data', () => {
  for (const manual of ['gerald-0.2.txt', 'gerald-0.3.txt', 'gerald-1.1.txt']) {
    const settings = exampleSettings(manual);
    expect(settings.length).toBeGreaterThan(19);
    const { status, stdout, stderr } = tryGerald(DATA, ['setup', '-'], { input: settings.join('\n') });
    expect([status, stderr]).toEqual([0, expect.not.stringMatching(/error|not a known key/)]);
    expect(stdout).toMatch(/Lane 8: [^\n]*\n +ANALYSIS +none +standard input:\d+/);
  }
});

needs('shared')('that of release 0.2 builds, with phageAlign and tags', () => {
  const run = simulatedRun('--tiles', '3');
  const tags = linesOf(run, `${CALLS}/s_5_0001_seq.txt`).map((line) => line.split('\t')[4].replaceAll('.', 'A'));
  renameSync(join(run, 'genome.fa'), join(run, 'BAC_plus_vector.fa'));
  writeFileSync(join(run, 'hayward12.fa'), tags.slice(0, 12).join('\n'));
  writeFileSync(join(run, 'magnificent7.fa'), tags.slice(0, 7).join('\n'));
  expect(buildExample(run, exampleSettings('gerald-0.2.txt'))).toEqual({
    1: 25,
    2: 25,
    3: 25,
    4: 25,
    5: 25,
    6: 25,
    7: 20,
  });
  expect(existsSync(join(run, 'out/s_1_cov.txt'))).toBe(true);
});

needs('shared')('that of release 0.3 builds, with ELAND', () => {
  const lengths = buildExample(simulatedRun('--tiles', '3'), exampleSettings('gerald-0.3.txt', 'Some more optional'));
  expect(lengths).toEqual({ 1: 34, 2: 34, 3: 34, 4: 34, 5: 36, 6: 36, 7: 36 });
});

needs('shared')('that of release 1.1 builds, with pairs', () => {
  const lengths = buildExample(simulatedRun('--tiles', '3', '--paired'), exampleSettings('gerald-1.1.txt'));
  expect(lengths).toMatchObject({ '1_1': 25, '1_2': 25, '4_1': 25, '4_2': 25, 5: 25, 6: 25, 7: 25 });
});

test('the command line that names only a folder and a genome aligns with phageAlign', () => {
  const run = simulatedRun('--lanes', '1');
  const words = `--EXPT_DIR ${CALLS}/ --FORCE --compression none --GENOME_DIR . --GENOME_FILE genome.fa`.split(' ');
  const { stdout, stderr } = attempt(process.execPath, run, [join(PROJECT, 'bin/gerald-pl.js'), ...words]);
  expect(stderr).toContain('GENOME_FILE means ANALYSIS default');
  const folder = join(run, /Analysis folder: (.*)/.exec(stdout)[1]);
  gerald(folder, 'make');
  expect(linesOf(folder, 's_1_0001_realign.txt').length).toBeGreaterThan(50);
});

import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { folderWithRules } from '../support/custom-rules.js';
import { needs, runProgram, scratchFolder, textOf } from '../support/environment.js';
import { attempt, CALLS, GERALD, gerald, simulatedRun, start, tryGerald, withoutReports } from '../support/gerald.js';

// The reports are files like any other here, and would double the time of each build.
withoutReports();

const READS = '@a\nACGTACGTACGTACGTACGT\n+\nhhhhhhhhhhhhhhhhhhhh\n';
const RUN = ['run', 'config.txt'];
const simple = (lines = 'OUT_DIR out\n', files = {}) =>
  scratchFolder({ 'config.txt': `READS reads.fq\nANALYSIS sequence\n${lines}`, 'reads.fq': READS, ...files });
const has = (...parts) => fs.existsSync(join(...parts));
const copy = (from, to) => runProgram('cp', ['-a', from, to]);
const analyses = (folder) => fs.readdirSync(folder).filter((name) => name.startsWith('GERALD_'));

test("an old result, an edited Makefile and the target of --trace are kept; gerald's own trace is replaced", () => {
  const folder = simple(undefined, { 'out/s_1_sequence.txt': 'old result', 'trace.json': 'my notes' });
  const { stderr } = gerald(folder, ...RUN, '--trace', 'trace.json');
  expect(stderr).toMatch(/kept as s_1_sequence.txt.1\n(.*\n)*.*kept as trace.json.1\n/);
  fs.appendFileSync(join(folder, 'out/Makefile'), 'mine:\n');
  expect(gerald(folder, ...RUN, '--trace', 'trace.json').stderr).toMatch(/^[^\n]*kept as \S*out\/Makefile.1\n$/);
  expect([textOf(folder, 'out/s_1_sequence.txt.1'), textOf(folder, 'trace.json.1')]).toEqual([
    'old result',
    'my notes',
  ]);
  expect(textOf(folder, 'out/Makefile.1')).toMatch(/mine:\n$/);
  expect(tryGerald(folder, [...RUN, '--trace', 'reads.fq'])).toMatchObject({
    status: 2,
    stdout: expect.not.stringContaining('jobs'),
  });
});

test.each([
  ['preprocess --input reads.fq --output mine.fa', 'mine.fa'],
  ['align --genome genome.fa --input reads.fq --output mine.bam', 'mine.bam.bai'],
  ['squash . genome.fa', 'genome.fa.2bpb'],
])('gerald %s keeps a foreign %s', (line, name) => {
  const folder = simple('', { [name]: 'mine', 'genome.fa': `>g\n${'ACGTTGCA'.repeat(20)}\n` });
  expect(gerald(folder, ...line.split(' ')).stderr).toContain(`kept as ${name}.1`);
  expect(textOf(folder, `${name}.1`)).toBe('mine');
});

test('a result that a line with an error names through a link is not cleaned', () => {
  const folder = simple('2:READS reads.fq\nOUT_DIR out\n');
  gerald(folder, ...RUN);
  fs.symlinkSync('out/s_1_sequence.txt', join(folder, 'my liver.fq'));
  fs.appendFileSync(join(folder, 'out/config.txt'), '9:READS "my liver.fq"\n');
  gerald(folder, 'make', '-C', 'out', 'clean');
  expect([has(folder, 'out/s_1_sequence.txt'), has(folder, 'out/s_2_sequence.txt')]).toEqual([true, false]);
});

test('results that lie among the references are not taken for references', () => {
  const config = 'READS reads.fq\nREFERENCES .\nOUT_DIR .\nRULES rules.mjs\nANALYSIS chipseq\n';
  const rules =
    "[single('extra.fa', { run: ({ outputs }) => fs.writeFileSync(outputs[0], '>x\\nACGTACGTACGTACGTACGTAA\\n') })]";
  const folder = folderWithRules(rules, {
    'config.txt': config,
    'reads.fq': READS,
    'genome.fa': `>g\n${'ACGT'.repeat(5)}TT\n`,
  });
  gerald(folder, ...RUN);
  expect([has(folder, 'extra.fa'), gerald(folder, ...RUN).run]).toEqual([true, 0]);
});

test('gerald run goes on in its own folder, renamed or not, and never in a copy', () => {
  const folder = simple('');
  gerald(folder, ...RUN);
  const [own] = analyses(folder);
  for (const name of [`${own}.2`, 'GERALD_0']) copy(join(folder, own), join(folder, name));
  fs.renameSync(join(folder, own), join(folder, 'GERALD_final_results_of_the_liver_samples'));
  expect(gerald(folder, ...RUN).stdout).toContain('Analysis folder: GERALD_final_results');
});

test('configs that are set up together get a folder each, and one with an error leaves none', async () => {
  const folder = simple('');
  const started = ['10', '11', '12', 'bad'].map((length) =>
    start(folder, ['setup', 'config.txt', '--FORCE', `READ_LENGTH=${length}`]),
  );
  const ended = await Promise.all(started.map((each) => each.ended));
  expect([ended.map(({ status }) => status), analyses(folder).length]).toEqual([[0, 0, 0, 2], 3]);
});

test("a copied run says that it reads the original's images, and does not convert them; the original stays up to date", () => {
  const parent = scratchFolder();
  const original = join(parent, 'a');
  fs.renameSync(simulatedRun(...'--level images --lanes 1 --tiles 1 --cycles 8'.split(' ')), original);
  fs.writeFileSync(join(original, 'config.txt'), 'EXPT_DIR Images\nSTAGE image_analysis\nOUT_DIR out\n');
  gerald(original, ...RUN);
  copy(original, join(parent, 'b'));
  fs.rmSync(join(parent, 'b/Images'), { recursive: true });
  const refused = tryGerald(parent, ['make', '-C', 'b/out', 'compress_images']);
  expect(refused).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/warning.*copy of a run(.*\n)*.*original's/),
  });

  const image = join(original, 'Images/L001/C1.1/s_1_1_a.tif');
  fs.chmodSync(image, 0o440);
  fs.utimesSync(image, 1e9, 1e9);
  copy(join(original, 'out'), join(original, 'beside'));
  expect(gerald(original, 'make', '-C', 'out', 'compress_images', 'all').run).toBe(0);
  expect(fs.statSync(`${image}.bz2`)).toMatchObject({ mode: 0o100440, mtimeMs: 1e12 });
  expect(tryGerald(original, ['make', '-C', 'beside', '-q']).status).toBe(0);
});

needs('bash')('status and make name a changed config, with a command that takes it up', () => {
  const folder = simple('');
  gerald(folder, ...RUN, 'OUT_DIR=my out', 'SEQUENCE_FORMAT=--fasta');
  fs.appendFileSync(join(folder, 'config.txt'), 'READ_LENGTH 10\n');
  const out = join(folder, 'my out');
  expect(gerald(out, 'make').stderr).toContain('config.txt has changed');
  const [, command] = /type: (.*)/.exec(gerald(out, 'status').stderr);
  expect(attempt('bash', out, ['-c', `gerald() { "${GERALD}" "$@"; }; ${command}`]).status).toBe(0);
  expect(textOf(out, 's_1_sequence.txt')).toMatch(/^>.*\nACGTACGTAC\n$/);
});

test('clean_intermediate goes into the folders below; status shows what is retired, and clean_retired deletes it', () => {
  const folder = simple('2:READS reads.fq\nOUT_DIR out\n');
  gerald(folder, ...RUN);
  gerald(folder, ...RUN, 'OUT_DIR=out/below');
  const { stdout } = gerald(folder, 'make', '-C', 'out', '2:ANALYSIS=none', 'all', 'clean_intermediate');
  expect(stdout).toMatch(/Analysis folder: out\/below\nclean_intermediate: [1-9]/);
  expect(gerald(folder, 'status', '-C', 'out').stdout).toMatch(/^Retired.*: \d+ files, \d/);
  expect(has(folder, 'out/.gerald/retired/s_2_sequence.txt')).toBe(true);
  gerald(folder, 'make', '-C', 'out', 'clean_retired');
  expect(has(folder, 'out/.gerald/retired')).toBe(false);
});

test('POST_RUN_COMMAND does not run on results that an input has outdated', () => {
  const grows = "{ run(task) { fs.appendFileSync(task.inputs[0], 'more'); write(task); } }";
  const folder = folderWithRules(`[single('copy', ${grows}, { inputs: ['../in'] })]`, { in: '' });
  const result = tryGerald(folder, [...RUN, 'POST_RUN_COMMAND=touch delivered']);
  expect([result.status, has(folder, 'out/delivered')]).toEqual([1, false]);
  expect(result.stderr).toContain('kept changing');
});

test('a lane that arrives during a build is built before the build ends', () => {
  const arrives = "{ run(task) { fs.copyFileSync('in/s_1_sequence.txt', 'in/s_2_sequence.txt'); write(task); } }";
  const files = {
    'config.txt': 'EXPT_DIR in\nANALYSIS sequence\nRULES rules.mjs\nOUT_DIR out\n',
    'in/s_1_sequence.txt': READS,
  };
  const folder = folderWithRules(`[single('arrives', ${arrives})]`, files);
  gerald(folder, ...RUN, 'POST_RUN_COMMAND=cp s_2_sequence.txt delivered');
  expect(textOf(folder, 'out/delivered')).toContain('ACGT');
});

test('a warning is shown again by the report, by status within 80 columns, and as a count by the next build', () => {
  const message = `<b> & ${'a long warning '.repeat(8)}ends`;
  const folder = folderWithRules(`[single('doubts', { run(task) { task.warn('${message}'); write(task); } })]`);
  const run = () => gerald(folder, ...RUN, 'ANALYSIS=sequence', 'REPORTS=yes');
  expect(run()).toMatchObject({
    stderr: expect.stringContaining(`warning: ${message}`),
    stdout: expect.stringContaining('Report: out/report.html\n'),
  });
  expect(textOf(folder, 'out/report.html')).toMatch(/&(lt|#60);b&(gt|#62); &(amp|#38); a long warning/);
  expect(run()).toMatchObject({ run: 0, stderr: expect.stringMatching(/\d warnings? from .* gerald status/) });
  const { stdout } = gerald(folder, 'status', '-C', 'out');
  expect(stdout.replaceAll('\n    ', ' ')).toContain(`Warning: ${message}`);
  expect(stdout.split('\n').filter((line) => line.length > 80)).toEqual([]);
});

test('a large folder is found finished without its jobs being listed, and no change is missed', () => {
  const folder = simulatedRun('--lanes', '1', '--tiles', '260', '--clusters', '2', '--format', 'qseq');
  const { run: jobs } = gerald(folder, ...RUN, 'ANALYSIS=sequence', 'OUT_DIR=out');
  const make = (...words) => gerald(folder, 'make', '-C', 'out', ...words);
  // The count that is printed shows that it came from this file.
  const known = join(folder, 'out/.gerald/known-plan.json');
  fs.writeFileSync(known, textOf(known).replace(`"jobCount":${jobs}`, '"jobCount":1'));
  expect(make()).toMatchObject({ run: 0, upToDate: 1 });
  fs.rmSync(join(folder, 'out/s_1_sequence.txt'));
  expect(make().ran).toEqual(['s_1_sequence.txt']);
  fs.copyFileSync(join(folder, CALLS, 's_1_1_0260_qseq.txt'), join(folder, CALLS, 's_1_1_0261_qseq.txt'));
  expect(make().ran).toContain('s_1_sequence.txt');
  expect(make('SEQUENCE_FORMAT=--fasta').ran).toEqual(['s_1_sequence.txt']);
});

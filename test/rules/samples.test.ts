import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { parseConfig } from '../../dist/index.js';
import { goalTargets } from '../../dist/rules/plan/preview.js';
import { samplesOfFiles } from '../../dist/rules/sources/file-samples.js';
import { scratchFolder } from '../support/environment.js';
import { changedJobs, fastqText, plan, planIn } from '../support/planning.js';

const READS = fastqText(['r1']);
const CONFIG = ['SAMPLE_SHEET sheets/samples.csv', 'ELAND_GENOME genome.fa', 'ANALYSIS gem', 'EXPORT bam fastq'];

function filesOf(names) {
  const rows = names.map((name, index) => `"${name}",${index}.fq\n`);
  const reads = Object.fromEntries(names.map((_, index) => [`sheets/${index}.fq`, READS]));
  return { ...reads, 'genome.fa': '>a\nACGT\n', 'sheets/samples.csv': `sample,fastq_1\n${rows.join('')}` };
}

const analyses = ({ sets }) => Object.fromEntries(sets.map(({ sample, analysis }) => [sample, analysis]));

test('keys are qualified by a name, a pattern or a CASAVA line', async () => {
  const lines = [
    'ctrl_*:ANALYSIS eland',
    'ctrl_2:ANALYSIS none',
    '"my liver":ANALYSIS sequence',
    'SAMPLE 12 ANALYSIS chipseq',
    '12:ANALYSIS none',
    'reads:ANALYSIS small_rna',
  ];
  const planned = await plan(
    [...lines, ...CONFIG],
    filesOf(['ctrl_1', 'ctrl_2', 'ctrl_a/b', 'my liver', '12', 'reads', 'other']),
  );
  expect([planned.errors, planned.warnings]).toEqual([[], []]);
  expect(analyses(planned)).toEqual({
    ctrl_1: 'eland',
    'ctrl_a/b': 'eland',
    'my liver': 'sequence',
    12: 'chipseq',
    reads: 'small_rna',
    other: 'gem',
  });
});

test("CASAVA's qualifiers outrank each other in its order, whatever the order of the lines", () => {
  const fields = ['BARCODE', 'SAMPLE', 'REFERENCE', 'PROJECT'];
  const text = [
    ...fields.map((field, index) => `${field} x READ_LENGTH ${index + 1}`),
    '1:READ_LENGTH 5',
    'READ_LENGTH 6',
    'SAMPLE_SHEET s.csv',
  ];
  const config = parseConfig(text.join('\n'));
  const lengthWithout = (count, lane) =>
    config.sample(lane, ({ field }) => fields.indexOf(field) >= count).get('READ_LENGTH');
  expect([0, 1, 2, 3, 4].map((count) => lengthWithout(count, 1))).toEqual([1, 2, 3, 4, 5]);
  expect([lengthWithout(4, 2), config.lane(1).get('READ_LENGTH')]).toEqual([6, 5]);
});

test('without a sheet, SAMPLE takes any words and a name before a key is an error', () => {
  expect(parseConfig('SAMPLE my ANALYSIS one').lane(1).get('SAMPLE')).toBe('my ANALYSIS one');
  expect(parseConfig('liver:ANALYSIS gem').diagnostics).toMatchObject([
    { severity: 'error', fix: expect.stringContaining('SAMPLE_SHEET') },
  ]);
});

test.each([
  ['livre:ANALYSIS none', 'warnings', 'the sheet has no sample livre'],
  ['EXPORT: fastq bam', 'errors', 'a colon cannot follow a key'],
  ['liver:OUT_DIR x', 'errors', 'OUT_DIR holds for all samples'],
  ['liver:READS x.fq', 'errors', 'comes from the sheet'],
  ['liver:ANALYSIS eland_pair', 'errors', 'sample liver: the analysis is of pairs'],
  ['SAMPLE_SHEET absent.csv', 'errors', 'absent.csv is not a file'],
])('%s is reported', async (line, kind, message) => {
  expect((await plan([...CONFIG, line], filesOf(['liver'])))[kind]).toEqual([expect.stringContaining(message)]);
});

test('a missing file is blamed on its row of the sheet', async () => {
  const { diagnostics } = await plan(CONFIG, {
    ...filesOf(['a']),
    'sheets/samples.csv': 'sample,fastq_1\na,0.fq\nb,lost.fq\n',
  });
  expect(diagnostics).toMatchObject([
    { severity: 'error', origin: { line: 3, name: expect.stringContaining('samples.csv') } },
  ]);
});

test('rows with one name are pooled, and no name leads outside the folder or onto another file', async () => {
  const names = ['a', 'a', 'A', 'a_1', '../../x', '/etc/y', '$(rm z)', 'all'];
  const planned = await plan([...CONFIG, 'VENDOR_FILES all'], filesOf(names));
  expect(planned.sets.map(({ tiles }) => tiles.length)).toEqual([2, 1, 1, 1, 1, 1, 1]);
  expect(planned.outputs.filter((path) => !/^\w[\w/.-]*$/.test(path) || path.includes('..'))).toEqual([]);
  expect(new Set(planned.outputs.map((path) => path.toLowerCase())).size).toBe(planned.outputs.length);
  expect(planned.outputs.filter((path) => path.endsWith('.bam'))).toHaveLength(7);
});

test("adding a sample, or changing one's key, leaves the other samples' jobs as they are", async () => {
  const before = await plan(CONFIG, filesOf(['liver', 'brain']));
  const owners = (after) => [...new Set(changedJobs(before, after).map(({ sample, rule }) => sample ?? rule))].sort();
  expect(owners(await planIn(before.folder, { overrides: ['brain:GEM_MAX_EDITS=1'] }))).toEqual(['brain', 'report']);
  writeFileSync(join(before.folder, 'sheets/samples.csv'), 'sample,fastq_1\nheart,new.fq\nliver,0.fq\nbrain,1.fq\n');
  appendFileSync(join(before.folder, 'sheets/new.fq'), READS);
  expect(owners(await planIn(before.folder))).toEqual(['heart', 'report', 'summary']);
});

test("a sample's name is a target, and selects its tiles for a preview", async () => {
  const planned = await plan(CONFIG, filesOf(['liver', 'brain']));
  const targets = goalTargets('liver', planned);
  expect(targets).toEqual(expect.arrayContaining(['bam/liver.bam', 'bam/liver.bam.bai', 'fastq/liver_R1.fastq.gz']));
  expect(targets.filter((path) => !path.includes('liver'))).toEqual([]);
  expect(() => goalTargets('livr', planned)).toThrow('Did you mean liver?');
  const { previewTargets } = await planIn(planned.folder, { tiles: 'brain' });
  expect(previewTargets.filter((path) => path.endsWith('.bam'))).toEqual(['preview/bam/brain.bam']);
});

test('READS takes patterns, in the order of the numbers in the names; a file of that very name comes first', async () => {
  const files = Object.fromEntries(
    ['x10_1', 'x10_2', 'x9_1', 'x9_2', 'y[1]', 'y1'].map((name) => [`in/${name}.fq`, READS]),
  );
  const lines = ['ANALYSIS sequence', '1:READS in/x*_1.fq', '1:READS2 in/x*_2.fq', '2:READS in/y[1].fq'];
  const calls = (await plan(lines, files)).sets.map(({ tiles }) => tiles.map(({ input }) => input.calls.join()));
  expect(calls).toEqual([['../in/x9_1.fq,../in/x9_2.fq', '../in/x10_1.fq,../in/x10_2.fq'], ['../in/y[1].fq']]);
  expect((await plan(['ANALYSIS sequence', 'READS in/z*.fq'], files)).errors).toEqual([
    'READS: no file matches in/z*.fq',
  ]);
});

const illumina = (cluster, read, length = 36) => fastqText([`M:1:FC:1:1101:${cluster}:20 ${read}:N:0:1`], length);

test.each([
  [
    "bcl2fastq's names, over lanes, with index files",
    {
      a_S1_L001_R1_001: illumina(1, 1),
      a_S1_L001_R2_001: illumina(1, 2),
      a_S1_L001_I1_001: illumina(1, 1, 8),
      a_S1_L002_R1_001: illumina(2, 1),
      a_S1_L002_R2_001: illumina(2, 2),
      Undetermined_S0_L001_R1_001: illumina(3, 1),
    },
    { a: ['a_S1_L001_R1_001 a_S1_L001_R2_001', 'a_S1_L002_R1_001 a_S1_L002_R2_001'] },
  ],
  [
    'an index between the mates',
    { x_R1: illumina(1, 1), x_R2: illumina(1, 2, 16), x_R3: illumina(1, 3) },
    { x: ['x_R1 x_R3'] },
  ],
  ['an index after a single read', { x_R1: illumina(1, 1), x_R2: illumina(1, 2, 6) }, { x: ['x_R1'] }],
  ['a short first read', { x_R1: illumina(1, 1, 20), x_R2: illumina(1, 2, 90) }, { x: ['x_R1 x_R2'] }],
  [
    'replicates that are numbered like mates',
    { wt_1: illumina(1, 1), wt_2: illumina(2, 1) },
    { wt_1: ['wt_1'], wt_2: ['wt_2'] },
  ],
  [
    'replicates named R1 and R2',
    { wt_R1: illumina(1, 1), wt_R2: illumina(2, 1) },
    { wt_R1: ['wt_R1'], wt_R2: ['wt_R2'] },
  ],
  [
    'replicates whose reads were numbered afresh',
    { wt_1: READS, wt_2: READS, wt_3: READS },
    { wt_1: ['wt_1'], wt_2: ['wt_2'], wt_3: ['wt_3'] },
  ],
  [
    "the SRA's mates",
    { SRR7_1: fastqText(['SRR7.1.1 x']), SRR7_2: fastqText(['SRR7.1.2 x']) },
    { SRR7: ['SRR7_1 SRR7_2'] },
  ],
  [
    'replicates of pairs',
    { wt_1_1: fastqText(['p/1']), wt_1_2: fastqText(['p/2']), wt_2_1: fastqText(['q/1']), wt_2_2: fastqText(['q/2']) },
    { wt_1: ['wt_1_1 wt_1_2'], wt_2: ['wt_2_1 wt_2_2'] },
  ],
  [
    "CASAVA's numbered parts",
    { a_ACAGTG_L001_R1_001: illumina(1, 1), a_ACAGTG_L001_R1_002: illumina(2, 1) },
    { a: ['a_ACAGTG_L001_R1_001', 'a_ACAGTG_L001_R1_002'] },
  ],
  [
    'trimmed mates',
    { 'a.R1.trimmed': illumina(1, 1), 'a.R2.trimmed': illumina(1, 2) },
    { a: ['a.R1.trimmed a.R2.trimmed'] },
  ],
  [
    'one name for two samples',
    { a_S1_R1_001: illumina(1, 1), a_S2_R1_001: illumina(2, 1) },
    { a_S1: ['a_S1_R1_001'], a_S2: ['a_S2_R1_001'] },
  ],
])('read files are grouped: %s', async (_, files, expected) => {
  const folder = scratchFolder(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`${name}.fastq`, text])),
  );
  const { samples } = await samplesOfFiles(
    Object.keys(files)
      .sort()
      .map((name) => join(folder, `${name}.fastq`)),
  );
  const shown = (row) => row.map((path) => path.slice(folder.length + 1, -'.fastq'.length)).join(' ');
  expect(Object.fromEntries(samples.map(({ name, rows }) => [name, rows.map(shown)]))).toEqual(expected);
});

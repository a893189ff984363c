import { mkdirSync, readdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { parseConfig } from '../../configs/language/config.js';
import { readMatrix } from '../../formats/instrument/calibration-files.js';
import { packFasta } from '../../formats/genome/fasta.js';
import { forEachHit } from '../../formats/miro/hits.js';
import { forEachRead } from '../../formats/reads/read-files.js';
import { readSmallText } from '../../formats/io/text-decoding.js';
import { DATA, fastqOf, needs, scratchFile, scratchFolder, textOf } from '../support/environment.js';
import { analysed, CALLS, simulatedRun, tryGerald, withoutReports } from '../support/gerald.js';
import { textVariants } from '../support/text-variants.js';

// Each variant is built to compare its reads. The test of odd names turns the reports on.
withoutReports();

async function readsIn(path) {
  const reads = [];
  await forEachRead({ path }, ({ name, bases, qualities }) =>
    reads.push(`${name} ${bases} ${qualities}`.replace('\t', ' ')),
  );
  return reads;
}

async function hitsIn(path) {
  const hits = [];
  await forEachHit([path], (hit) =>
    hits.push([hit.id(), hit.count, hit.sequence(), hit.reference, hit.places, hit.isReverse, hit.position]),
  );
  return hits;
}

async function settingsIn(path) {
  const config = parseConfig(await readSmallText(path, 1000));
  const lane = config.lane(3);
  return [...config.diagnostics, lane.get('ANALYSIS'), lane.get('QF_PARAMS'), lane.get('EXPORT'), lane.get('SAMPLE')];
}

const genomeIn = async (path) => {
  const { words, runs, entries } = await packFasta(path);
  return [[...words], runs, entries.map(({ name, start, length }) => [name, start, length])];
};

const CONFIG = '# été\nANALYSIS eland\n3:QF_PARAMS \'(CHASTITY > 0.7)\'\nEXPORT fastq bam\nSAMPLE "café"\n';

test.each([
  ['config', settingsIn, CONFIG],
  ['reference', genomeIn, '>a first\nACGTN\nGG\n>b\nTTTT\n'],
  ['matrix', readMatrix, '# m\n> A\n> C\n> G\n> T\n1 0.5 0 0\n0.1 1 0 0\n0 0 1 0\n0 0 0.4 1\n'],
  ['seq file', readsIn, '1 2 30 40 ACG.\n1 2 31 41 TTTT\n'],
  ['qseq file', readsIn, 'M\t1\t1\t2\t3\t4\t0\t1\tACGT\thhhh\t1\nM\t1\t1\t2\t5\t6\t0\t1\tAC.T\thhBh\t0\n'],
  ['FASTQ file', readsIn, '@a x\nACGT\n+\nII5!\n@b\nTTGA\n+b\n@III\n'],
  ['FASTQ file with numbers', readsIn, '@a\nACGT\n+\n40 40 -5 3\n'],
  ['file of hits', hitsIn, '1||Count=61 ACGT chr22 1 1 R 380\n2||Count=1\tTTGA\tchr1\t2\t0\tF\t5\n'],
  ['FASTA file of reads', readsIn, ';old comment\n>a x\nACGT\nAC\n>b\nTTGA\n'],
])('a %s means the same however it was saved', async (_, read, text) => {
  const clean = await read(scratchFile(text));
  expect(clean.length).toBeGreaterThan(0);
  for (const [variant, bytes] of textVariants(text))
    expect([variant, await read(scratchFile(bytes))]).toEqual([variant, clean]);
});

test('a config means the same however it was typed', async () => {
  const clean = await settingsIn(scratchFile(CONFIG));
  for (const typed of [
    CONFIG.replace(/^(3:)?[A-Z_]+/gm, (key) => key.toLowerCase()).replace(/eland|bam/g, (word) => word.toUpperCase()),
    CONFIG.replace(/'(.*)'/, '‘$1’').replace(/"(.*)"/, '“$1”'),
    CONFIG.replaceAll('\n', '  # a note\n'),
    Buffer.from(CONFIG, 'latin1'),
  ]) {
    expect(await settingsIn(scratchFile(typed))).toEqual(clean);
  }
});

test('a no-break space is found where two chunks meet', async () => {
  const line = '1 2 30\u00a040 ACGT\n';
  expect(await readsIn(scratchFile(`${'\n'.repeat((1 << 18) - 7)}${line}`))).toEqual(['unknown:1:2:30:40 ACGT ']);
});

test('paths may have ~, spaces and accents, however those were typed', () => {
  const home = scratchFolder({ ['mes données/r.FQ.GZ'.normalize('NFD')]: gzipSync('@r\nACGT\n+\nII5I\n') });
  const folder = scratchFolder({ 'c.txt': 'READS ~/mes\u00a0données/r.FQ.GZ\nANALYSIS sequence\nOUT_DIR ~/où ça\n' });
  expect(tryGerald(folder, ['run', 'c.txt'], { env: { HOME: home } }).status).toBe(0);
  expect(fastqOf(home, 'où ça/s_1_sequence.txt')).toHaveLength(1);
  expect(parseConfig('MATRIX 1:my run/m.txt 2:auto').chip.get('MATRIX')).toEqual([
    { given: 'my run/m.txt' },
    { from: 'chip' },
  ]);
});

test('links, litter, upper case, gaps, four digits and empty tiles and lanes do not disturb a run', () => {
  const run = simulatedRun('--lanes', '2', '--tiles', '4', '--format', 'qseq');
  const calls = join(run, CALLS);
  const config = [`EXPT_DIR ${calls}`, 'ANALYSIS eland_extended', `ELAND_GENOME ${run}/genome`, 'REPORTS yes'];
  mkdirSync(join(run, 'genome'));
  renameSync(join(run, 'genome.fa'), join(run, 'genome/GENOME.FA'));
  const tileOf = ({ name }) => Number(name.split(':')[2]);
  const clean = fastqOf(analysed(config).out, 's_1_sequence.txt');

  const tile = (number) => join(calls, `s_1_1_${number}_qseq.txt`);
  renameSync(tile('0001'), join(run, 'elsewhere'));
  symlinkSync(join(run, 'elsewhere'), tile('0001'));
  rmSync(tile('0002'));
  renameSync(tile('0003'), tile('0003').replace('.txt', '.TXT'));
  renameSync(tile('0004'), tile('1101'));
  writeFileSync(tile('1201'), '');
  for (const name of readdirSync(calls).filter((file) => file.startsWith('s_2_'))) writeFileSync(join(calls, name), '');
  for (const litter of [`${CALLS}/._s_1_1_0005_qseq.txt`, `${CALLS}/.DS_Store`, 'genome/._GENOME.FA'])
    writeFileSync(join(run, litter), Buffer.from('0005160700020000', 'hex'));

  const { out, stderr } = analysed(config);
  expect(fastqOf(out, 's_1_sequence.txt')).toEqual(clean.filter((read) => tileOf(read) !== 2));
  expect(stderr).toContain('lane 1 goes without tile 2: no files found');
  expect(stderr).toContain('lane 2: the input holds no reads');
});

test("a lab's config with the vendor's later keys runs", () => {
  const run = simulatedRun('--lanes', '2', '--tiles', '1');
  const { out, stderr } = analysed([
    `EXPT_DIR ${run}/${CALLS}`,
    'FLOW_CELL v4',
    'ELAND_SET_SIZE 40',
    'ELAND_MULTIPLE_INSTANCES 8',
    'EMAIL_LIST',
    'EMAIL_SERVER 127.0.0.1:25',
    'BAD_TILES',
    'CONTAM_FILE',
    '12345678:ANALYSIS eland_extended',
    `12345678:ELAND_GENOME ${run}/genome.fa`,
    '12345678:USE_BASES Y*',
    'SEQUENCE_FORMAT --scarf',
    "QF_PARAMS '( (NEIGHBOUR >= 3.0) && (CHASTITY >= 0.6) )'",
  ]);
  expect(stderr).not.toMatch(/config\.txt:\d+: warning/);
  expect(textOf(out, 's_2_sorted.txt')).toContain('genome.fa');
});

needs('shared')('every setting that the vendor logged for a real run is understood', () => {
  const logged = /<ChipWideRunParameters>(.*)<\/ChipWide/s.exec(
    textOf(DATA, 'vendor-outputs/gerald_config_1.0.xml'),
  )[1];
  const lines = [...logged.matchAll(/<(\w+)>([^<]*)</g)].map(([, key, value]) => `${key}=${value}`);
  expect(lines.length).toBeGreaterThan(40);
  const { diagnostics } = parseConfig(lines.join('\n').replaceAll('&gt;', '>').replaceAll('&amp;', '&'));
  expect(diagnostics.filter(({ severity }) => severity !== 'notice')).toEqual([]);
});

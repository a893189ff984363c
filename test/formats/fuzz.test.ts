import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readMatrix, readOffsets, readPhasing } from '../../dist/formats/instrument/calibration-files.js';
import { readCifCycles } from '../../dist/formats/instrument/cif.js';
import { forEachCountedRead } from '../../dist/formats/miro/collapsed-fasta.js';
import { packFasta } from '../../dist/formats/genome/fasta.js';
import { FieldScanner } from '../../dist/formats/io/fields.js';
import { readIntensityText } from '../../dist/formats/instrument/intensities.js';
import { readIparCycles } from '../../dist/formats/instrument/ipar.js';
import { LineReader } from '../../dist/formats/io/line-reader.js';
import { forEachHit } from '../../dist/formats/miro/hits.js';
import { readPositions } from '../../dist/formats/instrument/positions.js';
import { parseQhg } from '../../dist/formats/instrument/qhg.js';
import { readQualityTable } from '../../dist/formats/reads/quality-table.js';
import { forEachRead } from '../../dist/formats/reads/read-files.js';
import { readRunParameters } from '../../dist/formats/instrument/run-parameters.js';
import { emptyCycle, readScore, writeScore } from '../../dist/formats/alignments/score.js';
import { readSquashed, SQUASHED_SUFFIXES, squashedContents } from '../../dist/formats/genome/squashed.js';
import { encodeTiff, readTiff } from '../../dist/formats/instrument/tiff.js';
import { readRepeatWords } from '../../dist/stages/alignment/eland/repeat-words.js';
import { packReference } from '../../dist/stages/alignment/phage/reference-file.js';
import { ObservedErrors } from '../../dist/stages/quality/observed-errors.js';
import { DATA, needs, scratchFile, scratchFolder } from '../support/environment.js';

const PIECES = [
  '\n',
  '\r',
  '\t',
  ' ',
  '\0',
  '>',
  '@',
  '+',
  '#',
  ':',
  '-',
  '.',
  '<',
  '&',
  '9999999999',
  '1e999',
  '\xff\xff\xff\x7f',
  '\x1f\x8b',
];
const edits = fc.array(
  fc.record({
    place: fc.nat(1 << 20),
    removed: fc.constantFrom(0, 0, 1, 1, 4, 30, Infinity),
    added: fc.oneof(
      fc.constantFrom('', ...PIECES),
      fc.string({ unit: fc.nat(255).map((code) => String.fromCharCode(code)), maxLength: 4 }),
    ),
  }),
  { minLength: 1, maxLength: 3 },
);

/** Damages a good file in many ways. Each must give a result, or an error that names the file. */
async function fuzz(read, sample, path = scratchFile('')) {
  writeFileSync(path, sample);
  await read(path);
  let refused = 0;
  const attempt = async (changes) => {
    let text = Buffer.from(sample).toString('latin1');
    for (const { place, removed, added } of changes) {
      const at = place % (text.length + 1);
      text = text.slice(0, at) + added + text.slice(at + removed);
    }
    writeFileSync(path, text, 'latin1');
    try {
      await read(path);
    } catch (error) {
      if (error.name !== 'InputError' || !error.message.startsWith(join(path, '..'))) throw error;
      refused++;
    }
  };
  await fc.assert(fc.asyncProperty(edits, attempt), { seed: 9, numRuns: Number(process.env.FUZZ_RUNS ?? 300) });
  expect(refused).toBeGreaterThan(0);
}

const reads = (path) => forEachRead({ path }, () => {});
const scores = (path) => forEachRead({ path: join(path, '../seq'), scores: path }, () => {});
const qhg = (path) =>
  LineReader.over([path], async (lines) => {
    while (await lines.more()) parseQhg(new FieldScanner(lines), {});
  });
const SIXTEEN = '1 0.5 0 0\n0.1 1 0 0\n0 0 1 0\n0 0 0.4 1\n';

test.each([
  ['FASTQ', reads, '@a x\nACGT\nAC\n+\nII5!\nII\n@b\nTTGA\n+b\n@III\n'],
  ['numeric FASTQ', reads, '@a\nACGT\n+\n40 40 -5 3\n'],
  ['FASTA reads', reads, '>a x\nACGT\nAC\n>b\nTTGA\n'],
  ['seq', reads, '1\t2\t30\t40\tACG.\n1\t2\t31\t41\tTTTT\n'],
  ['qseq', reads, 'M\t1\t1\t2\t3\t4\t0\t1\tACGT\thhhh\t1\nM\t1\t1\t2\t5\t6\t0\t1\tAC.T\thhBh\t0\n'],
  ['scarf', reads, 'M:1:2:3:4:ACGT:hhhh\nM:1:2:3:5:ACGT:hh;h\n'],
  ['collapsed reads', (path) => forEachCountedRead(path, () => {}), '>1||Count=5\nACGT\n>cel_0_x30\nTTGA\n'],
  [
    'hits',
    (path) => forEachHit([path], () => {}),
    '1||Count=61\tACGT\tmir 1\t1\t1\tR\t380\n2||Count=1 TTGA chr1 2 0 F 5\n',
  ],
  ['qhg', qhg, '1\t1\t5\t6\t0.5\t0.7\t0.1\t3.2\t\n1\t1\t5\t6\tnan\t0.7\t0.1\t3.2\t\n'],
  ['reference', packFasta, '>a first\nACGTN\nGG\n>b\nTTTT\n'],
  ['repeat words', readRepeatWords, 'ACGTACGTACGTACGTACGTACGTACGTACGT\nTTTTACGTACGTACGTACGTACGTACGTACGT\n'],
  ['tags', (path) => packReference(path, 'tag', () => {}), '# mine\nACGTAC one\nGGTTNA\n'],
  [
    'qval',
    (path) => ObservedErrors.read([path]),
    '#gerald-qval 1\n# reads: 9\nposition\traw\tbases\terrors\n1\t20\t9\t1\n',
  ],
  [
    'qtable',
    readQualityTable,
    '#gerald-qtable 1\ncycle\traw\tbases\terrors\tcalibrated\n1\t20\t9\t1\t11.5\n2\t20\t9\t0\t25\n',
  ],
  ['matrix', readMatrix, `# m\n> A\n> C\n> G\n> T\n${SIXTEEN}`],
  ['offsets', readOffsets, SIXTEEN],
  ['phasing', readPhasing, '<Parameters><Phasing>0.01</Phasing><Prephasing>0.002</Prephasing></Parameters>'],
  ['intensities', readIntensityText, '1\t1\t5\t6\t1.0 2.0 -3.5 4.0\t1 2 3 4\n1\t1\t7\t8\t1.0 2.0 -3.5 4.0\t1 2 3 4\n'],
  ['IPAR', readIparCycles, '#CH4:OBJ2\n1 2 3 4\n5 6 7 8\n#END CYCLE 1\n1 2 3 4\n5 6 7 8\n#END CYCLE 2\n'],
  ['positions', readPositions, '1.5 2.5\n-3.0 400.25\n'],
  ['CIF', readCifCycles, Buffer.from(`43494601020100010002000000${'1234'.repeat(8)}`, 'hex')],
  ['TIFF', readTiff, encodeTiff({ width: 4, height: 3, pixels: new Uint16Array(12).fill(700) })],
  [
    'run parameters',
    readRunParameters,
    '<ImageAnalysis><Run Name="a"><RunParameters><Reads Index="1"><FirstCycle>1</FirstCycle><LastCycle>9</LastCycle></Reads></RunParameters></Run></ImageAnalysis>',
  ],
])('%s', (_, read, sample) => fuzz(read, sample));

test('score', () => {
  const [path, words] = [scratchFile(''), [{ word: 'A', count: 2 }]];
  const totals = { lane: 1, tile: 2, read: 1, uniqueAlignments: 0, totalScore: 0 };
  writeScore(path, { ...totals, cycles: [emptyCycle()], words, blankPatterns: words });
  return fuzz(readScore, readFileSync(path));
});

test('prb', () => fuzz(scores, '40 -40 -40 -40\t-5 3 -9 -9\n', join(scratchFolder({ seq: '1 1 2 3 AC\n' }), 'prb')));

test.each(SQUASHED_SUFFIXES.map((suffix, part) => [suffix, part]))('squashed %s', async (suffix, part) => {
  const contents = squashedContents(await packFasta(scratchFile('>a\nACGTNACGTACGTACGTAAC\n>b\nTTTT\n')));
  const files = contents.map(({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength));
  const folder = scratchFolder(Object.fromEntries(SQUASHED_SUFFIXES.map((ending, at) => [`g${ending}`, files[at]])));
  await fuzz(() => readSquashed(join(folder, 'g')), files[part], join(folder, `g${suffix}`));
});

needs('shared')('SRF', () => {
  // Without the header's long TEXT chunk, most edits fall on what is decoded.
  const archive = readFileSync(join(DATA, 'srf/both.srf'));
  const [text, textEnd, headerEnd] = [archive.indexOf('TEXT'), archive.indexOf('SMP4'), 27 + archive.readUInt32BE(28)];
  const readEnd = headerEnd + archive.readUInt32BE(headerEnd + 1);
  const small = Buffer.concat([archive.subarray(0, text), archive.subarray(textEnd, readEnd), Buffer.alloc(8)]);
  small.writeUInt32BE(headerEnd - 27 - (textEnd - text), 28);
  return fuzz(reads, small);
});

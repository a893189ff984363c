import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { packFasta } from '../../dist/formats/genome/fasta.js';
import { writeIndexFile } from '../../dist/formats/genome/seed-table.js';
import { SQUASHED_SUFFIXES, squashedContents } from '../../dist/formats/genome/squashed.js';
import { packGenome } from '../../dist/stages/genome/pack-genome.js';
import { buildTables, shapesOf } from '../../dist/stages/genome/seed-table.js';
import { bowtieHits, elandColumns } from '../support/bowtie.js';
import { DATA, fastqOf, needs, rowsOf, runProgram, scratchFolder, textOf } from '../support/environment.js';
import { analysed, gerald } from '../support/gerald.js';
import { checkBam, samRows } from '../support/samtools.js';
import { fastaText, parseFasta, reverseComplement, tally } from '../support/sequences.js';

const CHROMOSOME_X = '/usr/share/doc/smalt/test/data/hs37chrXtrunc.fa.gz';
const YEAST = join(DATA, 'genomes/yeast_R64-1-1.fa.gz');

/** Makes the squashed folder `large`, with the kind of index that a mammal gets: every third position, in parts. */
async function squashAsIfLarge(folder, fasta) {
  const genome = await packGenome([join(folder, fasta)]);
  mkdirSync(join(folder, 'large'));
  squashedContents(await packFasta(join(folder, fasta))).forEach((content, part) =>
    writeFileSync(join(folder, 'large', fasta + SQUASHED_SUFFIXES[part]), content),
  );
  const tables = await buildTables(genome, shapesOf(genome, { step: 3, mostBases: 3_000_000 }));
  await writeIndexFile(join(folder, 'large/gerald.index'), genome.checksum, tables.length, tables);
}

needs('bowtie', CHROMOSOME_X)('ELAND equals bowtie -v2 -a on repeat-rich chrX', async () => {
  // All 70 Mb are compared by `npm run bench`; bowtie-build takes minutes over them.
  const bases = Object.values(parseFasta(textOf(CHROMOSOME_X)))[0].slice(0, 8_000_000);
  const reads = Array.from({ length: 12_000 }, (_, index) => {
    const read = [...bases.substr(index * 661, 32)];
    for (let error = 0; error < index % 4; error++) read[(index * (7 + error * 5)) % 32] = 'ACGT'[(index >> 2) % 4];
    return index % 3 ? read.join('') : reverseComplement(read.join(''));
  }).filter((read) => !read.includes('N') && read !== reverseComplement(read));
  const folder = scratchFolder({ 'x.fa': fastaText({ X: bases }), 'reads.fa': fastaText({ ...reads }) });
  gerald(folder, 'align', '--genome', 'x.fa', '--input', 'reads.fa', '--output', 'out.txt');
  const expected = bowtieHits(fastaText({ X: bases }), reads).map((hits) => elandColumns(hits, () => 'x.fa'));
  expect(expected.filter((row) => row[3] === '255').length).toBeGreaterThan(100);
  expect(rowsOf(folder, 'out.txt').map((row) => row.slice(2, 9).join())).toEqual(expected.map(String));
  await squashAsIfLarge(folder, 'x.fa');
  expect(gerald(folder, 'align', '--genome', 'large', '--input', 'reads.fa', '--output', 'large.txt').stderr).toBe('');
  expect(textOf(folder, 'large.txt')).toBe(textOf(folder, 'out.txt'));
});

needs(
  'shared',
  'razers3',
  'samtools',
)("GEM's best distance equals that of RazerS 3 at full sensitivity, and samtools agrees with its BAM", async () => {
  const reads = fastqOf(DATA, 'yeast/s_1_sequence.txt.gz').map(({ bases }) => bases);
  const folder = scratchFolder({ 'yeast.fa': textOf(YEAST), 'reads.fa': fastaText({ ...reads }) });
  // 94% identity allows 2 edits in 36 bases.
  runProgram(
    'razers3',
    ['-i', '94', '-rr', '100', '-m', '1', '-dr', '0', '-tc', '2', '-o', 'razers.sam', 'yeast.fa', 'reads.fa'],
    { cwd: folder },
  );
  const distances = (rows) => {
    const found = reads.map(() => 'none');
    for (const row of rows) if (!(row[1] & 4)) found[row[0]] = /NM:i:(\d+)/.exec(row.join())[1];
    return found;
  };
  const expected = distances(samRows(join(folder, 'razers.sam')));
  expect(Object.keys(tally(expected))).toEqual(['0', '1', '2', 'none']);
  const align = (output, ...more) =>
    gerald(
      folder,
      'align',
      '--aligner',
      'gem',
      '--genome',
      'yeast.fa',
      '--input',
      'reads.fa',
      '--output',
      output,
      ...more,
    );
  align('out.map');
  expect(
    rowsOf(folder, 'out.map').map((row) =>
      String(row[2].split(':').findIndex((count) => count > 0)).replace('-1', 'none'),
    ),
  ).toEqual(expected);
  await squashAsIfLarge(folder, 'yeast.fa');
  gerald(folder, 'align', '--aligner', 'gem', '--genome', 'large', '--input', 'reads.fa', '--output', 'large.map');
  expect(textOf(folder, 'large.map')).toBe(textOf(folder, 'out.map'));
  align('out.bam', '--max-hits', '100000');
  const rows = checkBam(join(folder, 'out.bam'), textOf(YEAST), ['IV:200000-700000', 'II:300000-320000', 'XVI']);
  expect(distances(rows)).toEqual(expected);
  for (const gap of ['I', 'D']) expect(rows.some((row) => row[5].includes(gap))).toBe(true);
});

needs('shared', 'samtools')("pairs get MAQ's positions, and samtools agrees with their BAM", () => {
  const pairs = new Map();
  for (const row of rowsOf(DATA, 'human-pairs/ex1.sam.gz'))
    pairs.set(
      row[0],
      [...(pairs.get(row[0]) ?? []), row].sort((a, b) => (a[1] & 128) - (b[1] & 128)),
    );
  const whole = [...pairs.values()].filter((mates) => mates.length === 2);
  const fastq = (read) =>
    whole
      .map((mates) => mates[read])
      .map(
        ([name, flags, , , , , , , , bases, qualities]) =>
          `@${name}/${read + 1}\n${flags & 16 ? reverseComplement(bases) : bases}\n+\n${flags & 16 ? [...qualities].reverse().join('') : qualities}\n`,
      )
      .join('');
  const config = [
    'READS 1.fq',
    'READS2 2.fq',
    `ELAND_GENOME ${DATA}/human-pairs/ex1.fa`,
    'ANALYSIS eland_pair',
    'EXPORT bam',
  ];
  const { out } = analysed(config, { '1.fq': fastq(0), '2.fq': fastq(1) });
  const exported = [1, 2].map((read) => rowsOf(out, `s_1_${read}_export.txt`));
  const proper = whole.flatMap((mates, index) =>
    mates[0][1] & 2
      ? [
          mates.every(
            (row, read) =>
              exported[read][index].slice(11, 14).join() === [row[2], row[3], row[1] & 16 ? 'R' : 'F'].join(),
          ),
        ]
      : [],
  );
  expect(proper).toHaveLength(1572);
  expect(proper.filter(Boolean).length / 1572).toBeGreaterThanOrEqual(0.94);
  expect(textOf(out, 's_1_pair.xml')).toMatch(/<Median>2(09|10)<[^]*<Nominal>Rp</);
  expect(checkBam(join(out, 's_1.bam'), textOf(DATA, 'human-pairs/ex1.fa'), ['seq2:450-550'])).toHaveLength(
    2 * whole.length,
  );
});

needs('shared', 'samtools')('ANALYSIS eland extends its seeds in the BAM file, with Phred qualities', () => {
  const { out } = analysed([
    `EXPT_DIR ${DATA}/yeast`,
    `ELAND_GENOME ${YEAST}`,
    'ANALYSIS eland',
    'EXPORT fastq, bam',
    'SAMPLE my\tsample',
  ]);
  const rows = checkBam(join(out, 's_1.bam'), textOf(YEAST), ['VII:100000-400000']);
  expect(rows.filter((row) => row[5] === '36M')).toHaveLength(
    rowsOf(out, 's_1_eland_result.txt').filter((row) => row[2][0] === 'U').length,
  );
  expect(rows.filter((row) => /NM:i:[01]\b/.test(row.join())).length).toBeGreaterThan(18_000);
  const back = runProgram('samtools', ['fastq', '-n', join(out, 's_1.bam')], { stdio: 'pipe' });
  expect(back.match(/(.*\n){4}/g).sort()).toEqual(
    textOf(out, 's_1.fastq.gz')
      .match(/(.*\n){4}/g)
      .sort(),
  );
  expect(runProgram('samtools', ['view', '-H', join(out, 's_1.bam')])).toContain('@RG\tID:s_1\tSM:my_sample\t');
});

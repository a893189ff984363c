import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { forEachBamBatch } from '../../formats/alignments/bam/reader.js';
import { writeBigWig } from '../../formats/tracks/bigwig.js';
import { CrossCorrelation, FIRST_SHIFT } from '../../stages/chip-seq/cross-correlation.js';
import { qualityDoubts } from '../../stages/chip-seq/doubts.js';
import { writeFragmentCoverage } from '../../stages/chip-seq/fragment-coverage.js';
import { findFragmentPeak, strandCoefficients } from '../../stages/chip-seq/fragment-peak.js';
import { measureQuality } from '../../stages/chip-seq/quality.js';
import { Random } from '../../stages/simulation/random.js';
import { bigWigRows, genomeCoverage, PYTHON } from '../support/bigwig.js';
import { chipReads } from '../support/chip-reads.js';
import { needs, runProgram, scratchFolder } from '../support/environment.js';

const withTools = needs('samtools', 'bedtools', PYTHON);
const LENGTHS = { chr2: 60_000, empty: 500, chr10: 400, chrM: 300 };

/** A read is `[flags, chromosome, start from 0, length, MAPQ?, template length?]`. samtools writes the file. */
function bamOf(reads, name = (index) => `r${index}`) {
  const header = Object.entries(LENGTHS).map(([name, length]) => `@SQ\tSN:${name}\tLN:${length}\n`);
  const lines = reads.map(([flags, chromosome, start, length, quality = 60, template = 0], index) => {
    const mate = template ? ['=', start + 1 + template + (template > 0 ? -length : length)] : ['*', 0];
    const fields = [flags, chromosome, start + 1, quality, `${length}M`, ...mate, template, 'A'.repeat(length)];
    return `${name(index)}\t${fields.join('\t')}\t*\n`;
  });
  const folder = scratchFolder({ 'in.sam': [...header, ...lines].join('') });
  runProgram('samtools', ['sort', '-o', 'out.bam', 'in.sam'], { cwd: folder });
  return join(folder, 'out.bam');
}

function correlationOf(options) {
  const strands = new CrossCorrelation([{ length: options.size }]);
  const keys = chipReads(options);
  for (const key of keys)
    strands.add({ entry: 0, start: key >>> 1, end: (key >>> 1) + options.readLength, isReverse: key % 2 === 1 });
  return { keys, curve: strands.finish() };
}

describe('strand cross-correlation', () => {
  const library = { size: 2_000_000, reads: 30_000, sites: 100, bound: 0.15, fragment: 200, readLength: 36 };

  test("is Pearson's on a baseline, as worked out base by base", () => {
    const size = 50_000;
    const { keys, curve } = correlationOf({ ...library, size, reads: 3000, sites: 10, bound: 0.5 });
    const [forward, reverse] = [new Uint8Array(size), new Uint8Array(size)];
    for (const key of keys) (key % 2 ? reverse : forward)[(key >>> 1) + (key % 2 ? 35 : 0)] = 1;
    const [forwardMean, reverseMean] = [forward, reverse].map((ends) => ends.reduce((a, b) => a + b) / size);
    const spread = Math.sqrt(forwardMean * (1 - forwardMean) * reverseMean * (1 - reverseMean));
    const baseline = 16 * Math.sqrt(forwardMean * reverseMean);
    const pearson = (shift) => curve[shift - FIRST_SHIFT] * (1 + baseline) - baseline;
    for (const shift of [-500, -1, 0, 1, 36, 200, 1500]) {
      let total = 0;
      for (let at = Math.max(0, 1 - shift); at < Math.min(size, size + 1 - shift); at++)
        total += (forward[at] - forwardMean) * (reverse[at + shift - 1] - reverseMean);
      expect(pearson(shift)).toBeCloseTo(total / size / spread, 2);
    }
    expect(pearson(200)).toBeGreaterThan(0.05);
  });

  test.each([
    [100, 36, 0],
    [150, 100, 0],
    [180, 150, 0],
    [200, 36, 0.3],
    [260, 50, 0.1],
    [350, 75, 0],
  ])('finds fragments of %i bases by reads of %i, with %f of the genome unmappable', (fragment, readLength, gaps) => {
    const { curve } = correlationOf({ ...library, fragment, readLength, gaps });
    const { shift } = findFragmentPeak(curve, readLength);
    expect(Math.abs(shift - fragment)).toBeLessThanOrEqual(10);
    const { nsc, rsc } = strandCoefficients(curve, shift, readLength);
    expect(nsc).toBeGreaterThan(1.05);
    expect(rsc).toBeGreaterThan(1);
  });

  test('does not take the peak that repeats give a control for its fragments', () => {
    const { curve } = correlationOf({ ...library, reads: 100_000, bound: 0, gaps: 0.3 });
    expect(findFragmentPeak(curve, 36)).toBeUndefined();
    const { nsc, rsc } = strandCoefficients(curve, undefined, 36);
    expect(nsc).toBeLessThan(1.05);
    expect(rsc).toBeLessThan(0.8);
  });
});

needs('samtools')('every read is accounted for, and NRF and PBC are as ENCODE defines them', async () => {
  const copies = (count, flags, ...place) =>
    Array.from({ length: count }, (_, copy) => [flags + (copy ? 1024 : 0), ...place]);
  const bam = bamOf([
    ...copies(9, 0, 'chr2', 100, 30),
    ...copies(2, 16, 'chr2', 100, 30),
    ...copies(1, 0, 'chr2', 100, 31),
    ...copies(1, 0, 'chr10', 100, 31),
    ...copies(3, 0, 'chrM', 10, 30),
    [512, 'chr2', 7, 30],
    [4, 'chr2', 7, 30],
    [0, 'chr2', 7, 30, 9],
    [256, 'chr2', 7, 30],
  ]);
  const quality = await measureQuality(bam, false, 10);
  expect(quality).toMatchObject({ nrf: 4 / 13, pbc1: 2 / 4, pbc2: 2 / 1, fragmentLength: null });
  expect(quality.fates).toEqual({ failed: 1, unplaced: 1, ambiguous: 1, improper: 0, duplicate: 11, used: 5 });
  expect(qualityDoubts(quality, true)).toEqual([
    '11 of 19 reads (58%) are duplicates; BIGWIG_DUPLICATES yes counts them',
    'the library has few different fragments: NRF is 0.31, below 0.5',
  ]);
  expect(qualityDoubts(quality, false).at(-1)).toContain('no enrichment');
});

describe('the bigWig file', () => {
  const random = new Random(3);
  const fragments = Array.from({ length: 4000 }, () => {
    const chromosome = ['chr10', 'chrM'][random.below(40)] ?? 'chr2';
    const length = 50 + random.below(200);
    // Nothing lies in a stretch that is longer than the ring of depths.
    const start = random.below(Math.min(10_000, LENGTHS[chromosome] - length + 1));
    const isFar = chromosome === 'chr2' && random.below(2);
    const flags = random.below(10) ? 0 : 1024;
    return { chromosome, length, start: isFar ? 60_000 - length - start : start, flags, strand: random.below(2) };
  });
  const cover = async (bam, isPaired, options) => {
    const quality = await measureQuality(bam, isPaired, 10);
    const usual = { leastQuality: 10, fragmentLength: null, countsDuplicates: false, scaling: 'none' };
    const coverage = await writeFragmentCoverage({ bam, bigWig: `${bam}.bw`, quality, ...usual, ...options });
    return { quality, coverage, rows: bigWigRows(`${bam}.bw`) };
  };

  withTools('of single reads equals bedtools genomecov, to the ends of the chromosomes', async () => {
    const bam = bamOf(
      fragments.map(({ chromosome, start, length, flags, strand }, index) => {
        return [flags + 16 * strand, chromosome, strand ? start + length - 30 : start, 30, index % 7 ? 60 : 3];
      }),
    );
    const expected = genomeCoverage(bam, ['-F', 'DUP'], ['-fs', '220']);
    const { rows, coverage } = await cover(bam, false, { fragmentLength: 220 });
    expect(rows).toEqual(expected);
    const bases = expected.reduce((sum, [, start, end, depth]) => sum + (depth > 0 ? end - start : 0), 0);
    expect(coverage).toMatchObject({ coveredBases: bases, mostDepth: Math.max(...expected.map((row) => row[3])) });

    const scaled = await cover(bam, false, { fragmentLength: 220, countsDuplicates: true, scaling: 'million' });
    const scale = 1e6 / fragments.filter((_, index) => index % 7).length;
    expect(scaled.rows).toEqual(
      genomeCoverage(bam, [], ['-fs', '220']).map((row) => [...row.slice(0, 3), Math.fround(row[3] * scale)]),
    );
  });

  withTools('of pairs equals bedtools genomecov, and their fragment length is the median', async () => {
    const reads = fragments.flatMap(({ chromosome, start, length, flags, strand }) => [
      [flags + (strand ? 163 : 99), chromosome, start, 30, 60, length],
      [flags + (strand ? 83 : 147), chromosome, start + length - 30, 30, 60, -length],
    ]);
    const bam = bamOf(reads, (index) => `r${index >> 1}`);
    const { rows, quality } = await cover(bam, true);
    expect(rows).toEqual(genomeCoverage(bam, ['-F', 'DUP'], ['-pc']));
    const kept = fragments.filter(({ flags, chromosome }) => !flags && chromosome !== 'chrM');
    expect(quality.fragmentLength).toBe(kept.map(({ length }) => length).sort((a, b) => a - b)[(kept.length - 1) >> 1]);
    const scaled = (await cover(bam, true, { scaling: 'genome' })).rows;
    expect(scaled.reduce((sum, [, start, end, value]) => sum + (end - start) * value, 0) / 61_200).toBeCloseTo(1, 5);
  });

  withTools('of a sample without reads is 0 throughout', async () => {
    const { rows } = await cover(bamOf([]), false, { scaling: 'million' });
    expect(rows).toEqual(Object.entries(LENGTHS).map(([name, length]) => [name, 0, length, 0]));
  });

  needs(PYTHON)('has indexes of several levels that find any range, and summaries that add up', async () => {
    const path = join(scratchFolder(), 'many.bw');
    const chromosomes = [
      { name: 'long', length: 2_000_000_000 },
      ...Array.from({ length: 600 }, (_, index) => ({ name: `scaffold${index}`, length: 1000 })),
    ];
    await writeBigWig(path, chromosomes, 20_000, (add) => {
      for (let step = 0; step < 20_000; step++) add(0, 1e5 * step, 1e5 * (step + 1), step % 5);
      for (let index = 1; index <= 600; index++) add(index, 10, 20, index);
    });
    const asked = `b.values('long', 1999999999, 2000000000), b.intervals('scaffold599'), b.intervals('scaffold0'),
      b.stats('long', type='max', nBins=2), b.stats('long'), b.header()`;
    const script = `import sys, json, pyBigWig; b = pyBigWig.open(sys.argv[1]); print(json.dumps([${asked}]))`;
    expect(JSON.parse(runProgram(PYTHON, ['-c', script, path]))).toMatchObject([
      [4],
      [[10, 20, 600]],
      [[10, 20, 1]],
      [4, 4],
      [expect.closeTo(2, 4)],
      { nBasesCovered: 2_000_006_000, maxVal: 600, nLevels: 6 },
    ]);
  });
});

needs('samtools')('a damaged BAM file is read to its end, or refused by name', async () => {
  const bam = bamOf(Array.from({ length: 20 }, (_, read) => [0, 'chr2', 10 * read, 30]));
  const plain = gunzipSync(readFileSync(bam));
  const random = new Random(9);
  let refused = 0;
  for (let trial = 0; trial < 300; trial++) {
    const damaged = Buffer.from(trial % 3 ? plain : plain.subarray(0, random.below(plain.length)));
    for (let count = 0; count < 4; count++) damaged[random.below(damaged.length)] = random.below(256);
    writeFileSync(bam, gzipSync(damaged));
    await forEachBamBatch(bam, () => {}).catch((error) => {
      expect(error.message).toMatch(/out\.bam: .*(damaged|not a BAM file)/);
      refused++;
    });
  }
  expect(refused).toBeGreaterThan(100);
});

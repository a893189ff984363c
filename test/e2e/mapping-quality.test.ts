import { join } from 'node:path';
import { expect } from '@jest/globals';
import { needs, textOf } from '../support/environment.js';
import { analysed } from '../support/gerald.js';
import { samRows } from '../support/samtools.js';
import { fastaText, parseFasta, reverseComplement } from '../support/sequences.js';

const CHROMOSOME_X = '/usr/share/doc/smalt/test/data/hs37chrXtrunc.fa.gz';
let chromosome;

/** Reads that are named after their place, and wrong as often as their qualities say. A third of them are poor. */
function simulatedReads(bases, count) {
  let state = 15;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  return Array.from({ length: count }, (_, index) => {
    const start = Math.floor(random() * (bases.length - 36));
    const forward = bases.substr(start, 36);
    const best = index % 3 === 0 ? 30 : 40;
    const scores = Array.from({ length: 36 }, (_, cycle) =>
      Math.max(4, Math.round(best - random() * (8 + 0.7 * cycle))),
    );
    const read = [...(index % 2 ? reverseComplement(forward) : forward)].map((base, cycle) =>
      random() < 10 ** (-scores[cycle] / 10) ? 'ACGT'.replace(base, '')[Math.floor(3 * random())] : base,
    );
    return `@${index}_${start + 1}\n${read.join('')}\n+\n${String.fromCharCode(...scores.map((score) => score + 33))}\n`;
  }).join('');
}

for (const [analysis, genomeKey, bases, reads] of [
  ['gem', 'ELAND_GENOME', 3_000_000, 30_000],
  ['eland', 'ELAND_GENOME', 3_000_000, 30_000],
  ['eland_extended', 'ELAND_GENOME', 3_000_000, 30_000],
  // phageAlign goes through the whole reference for each read.
  ['default', 'GENOME_FILE', 300_000, 4000],
])
  needs('samtools', CHROMOSOME_X)(`ANALYSIS ${analysis} is wrong no more often than each band of MAPQ states`, () => {
    chromosome ??= Object.values(parseFasta(textOf(CHROMOSOME_X).slice(0, 4_000_000)))[0].replaceAll('N', '');
    const genome = chromosome.slice(0, bases);
    const { out } = analysed(['READS reads.fq', `${genomeKey} x.fa`, `ANALYSIS ${analysis}`, 'EXPORT bam'], {
      'x.fa': fastaText({ X: genome }),
      'reads.fq': simulatedReads(genome, reads),
    });
    const placed = samRows(join(out, 's_1.bam'))
      .filter((row) => !(row[1] & 4))
      .map(([name, , , position, quality]) => ({
        quality: Number(quality),
        isWrong: Math.abs(name.split('_')[1] - position) > 5,
      }));
    const bands = [0, 10, 20, 30, 40, 50].map((least) => {
      const within = placed.filter(({ quality }) => quality >= least && (quality < least + 10 || least === 50));
      return { least, reads: within.length, wrong: within.filter(({ isWrong }) => isWrong).length };
    });
    expect(bands.filter((band) => band.wrong > band.reads * 10 ** (-band.least / 10))).toEqual([]);
    // The genome does mislead, and low qualities for all would not do.
    expect(bands.some(({ wrong }) => wrong > 0)).toBe(true);
    expect(placed.filter(({ quality }) => quality >= 30).length).toBeGreaterThan(0.55 * reads);
  });

// The lane of the `build` suites, and what a user would type to analyse it without gerald.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { DATA, GERALD, measure, WORK } from './measure.js';

export const FOLDER = join(WORK, 'build');
export const TILE_CLUSTERS = 120_000;
const CYCLES = 36;
const TILE_COLUMNS = 1790;
const TILE_ROWS = 2048;

const QSEQ_TO_FASTQ =
  '{ gsub(/\\./, "N", $9); print "@" $1 "_" $2 ":" $3 ":" $4 ":" $5 ":" $6 "#" $7 "/" $8 "\\n" $9 "\\n+\\n" $10 }';

const run = (...command) => measure(FOLDER, command);
const once = (product, make) => existsSync(join(FOLDER, product)) || make();

/** Makes the folder `lane-TILES`, with its config, and both indexes of the genome. All are kept for the next time. */
export function prepareLane(tiles) {
  const lane = `lane-${tiles}`;
  mkdirSync(join(FOLDER, lane), { recursive: true });
  once('ecoli.fa', () =>
    writeFileSync(join(FOLDER, 'ecoli.fa'), gunzipSync(readFileSync(join(DATA, 'genomes/ecoli_MG1655-K12.fa.gz')))),
  );
  once('ecoli.rev.2.ebwt', () => run('bowtie-build', '-q', 'ecoli.fa', 'ecoli'));
  rmSync(join(FOLDER, 'squashed'), { recursive: true, force: true });
  run(GERALD, 'squash', 'squashed', 'ecoli.fa');
  once(`${lane}.txt`, () => {
    for (let tile = 1; tile <= tiles; tile++) writeTile(lane, tile);
    const settings = [`EXPT_DIR ${lane}`, 'ANALYSIS eland_extended', 'ELAND_GENOME squashed', 'EXPORT fastq bam'];
    writeFileSync(join(FOLDER, `${lane}.txt`), `${settings.join('\n')}\n`);
  });
  return lane;
}

/** ART gives the qualities and errors of a Genome Analyzer. All clusters pass, so both sides write the same reads. */
function writeTile(lane, tile) {
  run(...`art_illumina -ss GA1 -i ecoli.fa -l ${CYCLES} -c ${TILE_CLUSTERS} -na -rs ${tile} -q -o art`.split(' '));
  const lines = readFileSync(join(FOLDER, 'art.fq'), 'latin1').split('\n');
  rmSync(join(FOLDER, 'art.fq'));
  let seed = tile;
  const randomRow = () => ((seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) >>> 8) % TILE_ROWS;
  const taken = new Set();
  const rows = Array.from({ length: TILE_CLUSTERS }, (_, cluster) => {
    // As the instrument lists them: by x, and in no order of y.
    const x = Math.floor((cluster * TILE_COLUMNS) / TILE_CLUSTERS);
    let y = randomRow();
    while (taken.has(x * TILE_ROWS + y)) y = randomRow();
    taken.add(x * TILE_ROWS + y);
    const bases = lines[4 * cluster + 1].replaceAll('N', '.');
    const qualities = Buffer.from(lines[4 * cluster + 3], 'latin1').map((character) => character + 31);
    return `HWI-EAS225\t12\t1\t${tile}\t${x}\t${y}\t0\t1\t${bases}\t${qualities.toString('latin1')}\t1\n`;
  });
  writeFileSync(join(FOLDER, lane, `s_1_1_${String(tile).padStart(4, '0')}_qseq.txt`), rows.join(''));
}

/** A whole build into the new folder `out`. */
export function build(lane, out, threads, vendorFiles) {
  rmSync(join(FOLDER, out), { recursive: true, force: true });
  const words = [`${lane}.txt`, `OUT_DIR=${out}`, `VENDOR_FILES=${vendorFiles}`, `-j${threads}`];
  return measure(FOLDER, [GERALD, 'run', ...words], /0 failed/);
}

/** Writes `pipe.bam`, its index, and `pipe.fastq.gz`. */
export function pipe(lane) {
  const steps = [
    `awk -F '\\t' '${QSEQ_TO_FASTQ}' ${lane}/*_qseq.txt | tee pipe.fastq` +
      ' | bowtie -v2 --best --strata -m1 -S --phred64-quals -x ecoli - | samtools sort -o pipe.bam',
    'samtools index pipe.bam',
    'gzip -1 -f pipe.fastq',
  ];
  return run('bash', '-o', 'pipefail', '-c', steps.join(' && '));
}

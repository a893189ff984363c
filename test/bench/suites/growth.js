// Every rule on a tile of the usual size and on one ten times as large, each in a process of its own.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { emptyFolder, GERALD, measure, verdict } from '../measure.js';

const USUAL_CLUSTERS = 100_000;
/** Sorting is a little more than linear, and large tables miss the caches. */
const MOST_GROWTH = 13;
/** The simulator's flags, then the settings of each analysis of that run. */
const CASES = {
  pairs: ['--paired --format qseq', 'EXPORT=fastq,bam SRF_ARCHIVE_REQUIRED=yes'],
  calls: ['', 'ANALYSIS=default GENOME_FILE=genome.fa', 'ANALYSIS=gem', 'ANALYSIS=chipseq REFERENCES=genome.fa'],
  rna: ['--small-rna', 'ANALYSIS=small_rna REFERENCES=genome.fa USE_BASES=all'],
  intensities: ['--level intensities', 'ANALYSIS=sequence REPORTS=no'],
  images: ['--level images --cycles 8', 'STAGE=image_analysis'],
};
const words = (text) => text.split(' ').filter(Boolean);

/** By rule, the time and memory of its jobs, which are built in the order that a dry run lists them. */
function measureRules(folder, settings) {
  const run = [GERALD, 'run', 'config.txt', 'OUT_DIR=out', '-j1', ...words(settings)];
  measure(folder, ['sh', '-c', '"$@" > plan.txt', 'sh', ...run, '-n']);
  const jobs = [...readFileSync(join(folder, 'plan.txt'), 'utf8').matchAll(/^(?:will|may) run +(\S+) (.*)$/gm)];
  const figures = new Map();
  for (const [, rule, output] of jobs) {
    const { seconds, megabytes } = measure(folder, [...run, output], /0 failed/);
    const before = figures.get(rule) ?? { seconds: 0, megabytes: 0 };
    figures.set(rule, { seconds: before.seconds + seconds, megabytes: Math.max(before.megabytes, megabytes) });
  }
  return figures;
}

for (const [name, [flags, ...analyses]] of Object.entries(CASES)) {
  if (process.env.GROWTH_CASE && process.env.GROWTH_CASE !== name) continue;
  const [usual, large] = [USUAL_CLUSTERS, 10 * USUAL_CLUSTERS].map((clusters) => {
    const folder = emptyFolder('growth');
    const size = `--lanes 1 --tiles 1 --clusters ${clusters} ${flags}`;
    measure(folder, [GERALD, 'simulate', '.', ...words(size)]);
    const figures = new Map();
    for (const settings of analyses)
      for (const entry of measureRules(folder, settings)) if (!figures.has(entry[0])) figures.set(...entry);
    rmSync(folder, { recursive: true });
    return figures;
  });
  if (usual.size === 0) throw new Error(`no rule ran for ${name}`);
  for (const [rule, small] of usual) {
    const big = large.get(rule);
    const detail = [small, big]
      .map((run) => `${run.seconds.toFixed(1)} s, ${run.megabytes.toFixed(0)} MB`)
      .join(' to ');
    const growth = Math.max(big.seconds / small.seconds, big.megabytes / small.megabytes);
    verdict(`${name}, ${rule}`, detail, growth, '<=', MOST_GROWTH);
  }
}

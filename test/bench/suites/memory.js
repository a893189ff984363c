// What each rule declares beside what it takes. One job of each runs in a process of its own, on a large tile.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sortWords } from '../../../dist/cli/arguments/words.js';
import { inspectedFolder } from '../../../dist/cli/build/planned-folder.js';
import { shareOf } from '../../../dist/engine/run/scheduler.js';
import { emptyFolder, GERALD, measure, PROJECT, verdict } from '../measure.js';

const CLUSTERS = Number(process.env.MEMORY_CLUSTERS ?? 1_000_000);
/** Node with one thread, its modules, and garbage that has yet to be collected. No job declares these. */
const NODE_MEGABYTES = 256;
const LIMITS = { threads: 4, memory: Infinity };
const GENOME = '--genome-size 20000000';
/** The simulator's flags, then the settings of each analysis of that run. */
const CASES = {
  pairs: [`--paired --format qseq ${GENOME}`, 'EXPORT=fastq,bam SRF_ARCHIVE_REQUIRED=yes'],
  gapped: [GENOME, 'ANALYSIS=gem', 'ANALYSIS=chipseq REFERENCES=genome.fa'],
  phage: ['', 'ANALYSIS=default GENOME_FILE=genome.fa'],
  rna: ['--small-rna', 'ANALYSIS=small_rna REFERENCES=genome.fa USE_BASES=all'],
  intensities: ['--level intensities', 'ANALYSIS=sequence REPORTS=no'],
  images: ['--level images --cycles 8', 'STAGE=image_analysis'],
};
const words = (text) => text.split(' ').filter(Boolean);

for (const [name, [flags, ...analyses]] of Object.entries(CASES)) {
  if (process.env.MEMORY_CASE && !process.env.MEMORY_CASE.split(',').includes(name)) continue;
  const folder = emptyFolder('memory');
  measure(folder, [GERALD, 'simulate', '.', ...words(`--lanes 1 --tiles 1 --clusters ${CLUSTERS} ${flags}`)]);
  const measured = new Set();
  for (const [index, settings] of analyses.entries()) {
    const root = join(folder, `out${index}`);
    measure(folder, [GERALD, 'run', 'config.txt', `OUT_DIR=${root}`, ...words(settings)], /0 failed/);
    for (const job of (await inspectedFolder(root, sortWords([]))).plan.jobs) {
      if (measured.has(job.rule)) continue;
      measured.add(job.rule);
      writeFileSync(join(folder, 'job.json'), JSON.stringify({ ...job, threads: shareOf(job, LIMITS).threads }));
      const { megabytes } = measure(folder, ['node', join(PROJECT, 'test/bench/run-one-job.js'), root, 'job.json']);
      const declared = (shareOf(job, LIMITS).memory + (job.setUp?.memory ?? 0)) / 2 ** 20;
      const detail = `peak ${megabytes.toFixed(0)} MB, declared ${declared.toFixed(0)} MB`;
      verdict(`${name}, ${job.rule}`, detail, megabytes / (declared + NODE_MEGABYTES), '<=', 1);
    }
  }
  if (measured.size === 0) throw new Error(`no rule ran for ${name}`);
  rmSync(folder, { recursive: true });
}

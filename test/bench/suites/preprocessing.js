import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ADAPTOR, writeSmallRnaReads } from '../../support/small-rna-reads.js';
import { GERALD, measure, seconds, sideBySide, verdict, WORK } from '../measure.js';

const folder = join(WORK, 'preprocessing');
mkdirSync(folder, { recursive: true });

function simulated(name, reads, knownShare) {
  if (existsSync(join(folder, name))) return;
  writeSmallRnaReads(join(folder, 'new.fq'), reads, { knownShare });
  renameSync(join(folder, 'new.fq'), join(folder, name));
}

/** Most reads must pass, and the output must be there in full. */
function preprocess(input, reads, leastDistinct, ...before) {
  const command = [...before, GERALD, 'preprocess', '--input', input, '--output', 'out.fa', '--temp', '.'];
  const run = measure(folder, command, new RegExp(`initialy found: ${reads}\\n`));
  const sums = `NR % 2 { reads += $2; distinct++ } END { print reads, distinct; exit reads < ${0.9 * reads} || distinct < ${leastDistinct} }`;
  measure(folder, ['awk', '-F=', sums, 'out.fa']);
  rmSync(join(folder, 'out.fa'));
  return run;
}

// Both run on one core, since fastp reads and writes in threads of their own even with one worker.
const oneCore = ['taskset', '-c', '0'];
function fastp(input) {
  const onlyTrimming = ['-Q', '-L', '-G', '--dont_eval_duplication', '-j', '/dev/null', '-h', '/dev/null'];
  const command = [...oneCore, 'fastp', '-w', '1', '-i', input, '-o', 'fastp.fq', '-a', ADAPTOR, ...onlyTrimming];
  const run = measure(folder, command, /reads passed filter: (2000000|19\d{5})\n[^]*adapter trimmed: 1\d{6}\n/);
  rmSync(join(folder, 'fastp.fq'));
  return run;
}

for (const [name, title, knownShare, leastDistinct] of [
  ['library.fq', 'a quarter distinct', 0.8, 400_000],
  ['distinct.fq', 'all distinct', 0, 1_900_000],
]) {
  simulated(name, 2_000_000, knownShare);
  const [ours, peer] = sideBySide(
    5,
    () => preprocess(name, 2_000_000, leastDistinct, ...oneCore),
    () => fastp(name),
  );
  const detail = `${seconds(ours)} and ${seconds(peer)}`;
  verdict(`2 M reads, ${title}, speed over fastp's trimming`, detail, peer.seconds / ours.seconds, '>=', 2);
}

// Reads that are all distinct take the most memory. The file is 2 GB, so it is not kept.
simulated('lane.fq', 20_000_000, 0);
const lane = preprocess('lane.fq', 20_000_000, 19_000_000);
rmSync(join(folder, 'lane.fq'));
verdict('20 M reads, all distinct, peak memory', seconds(lane), lane.megabytes, '<=', 1000, ' MB');

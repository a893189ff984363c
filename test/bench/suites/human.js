// Human scale: 24 chromosomes with human-like repeats, 3.1 Gb in all, and five million reads from known places.
import { createReadStream, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { appendReads, HUMAN_REPEATS, writeRepeatGenome } from '../genomes.js';
import { emptyFolder, GERALD, measure, seconds, verdict } from '../measure.js';

const CHROMOSOMES = 24;
const LENGTH = 129_166_680;
const READS_EACH = 208_334;
const folder = emptyFolder('human');

writeRepeatGenome(join(folder, 'human.fa'), CHROMOSOMES, LENGTH, HUMAN_REPEATS, (name, bases) =>
  appendReads(join(folder, 'reads.fa'), name, bases, READS_EACH, 32),
);
const squash = measure(folder, [GERALD, 'squash', 'squashed', 'human.fa']);
verdict('3.1 Gb, squash, memory', seconds(squash), squash.megabytes, '<=', 12_000, ' MB');
rmSync(join(folder, 'human.fa'));
const bytes = readdirSync(join(folder, 'squashed')).reduce(
  (sum, name) => sum + statSync(join(folder, 'squashed', name)).size,
  0,
);
verdict('3.1 Gb, squashed folder', `${(bytes / 1e9).toFixed(1)} GB`, bytes / (CHROMOSOMES * LENGTH), '<=', 4);

const align = 'align --aligner eland --genome squashed --input reads.fa --output out.txt -j1';
const run = measure(folder, [GERALD, ...align.split(' ')]);
verdict('3.1 Gb, eland, memory', `${seconds(run)} on one thread`, run.megabytes, '<=', 14_000, ' MB');
verdict(
  '3.1 Gb, eland, reads an hour',
  seconds(run),
  (CHROMOSOMES * READS_EACH * 3600) / run.seconds / 1e6,
  '>=',
  100,
  ' M',
);

// A read's errors may make it fit a copy of its repeat better than its own place, but that is rare.
let unique = 0;
let right = 0;
for await (const line of createInterface({ input: createReadStream(join(folder, 'out.txt')) })) {
  const [name, , code, , , , entry, position] = line.split('\t');
  if (code[0] === 'U') unique++;
  if (code[0] === 'U' && name === `>${entry.split('/')[1]}_${position}`) right++;
}
verdict(
  '3.1 Gb, eland, unique hits at their true place',
  `${right} of ${unique}`,
  Math.floor((100 * right) / unique),
  '>=',
  99,
  '%',
);
rmSync(folder, { recursive: true });

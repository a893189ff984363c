// Human scale: 24 random chromosomes, 3.1 Gb in all, and a million reads from known places with up to two errors.
import { createCipheriv } from 'node:crypto';
import { appendFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { emptyFolder, GERALD, measure, seconds, verdict } from '../measure.js';

const [CHROMOSOMES, LENGTH, READS_EACH] = [24, 129_166_680, 41_667];
const folder = emptyFolder('human');
const noise = createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16));
const LETTERS = Buffer.from('ACGT');
const other = (base) => 'CGTA'['ACGT'.indexOf(base)];

for (let chromosome = 1; chromosome <= CHROMOSOMES; chromosome++) {
  const bases = noise.update(Buffer.alloc(LENGTH));
  for (let at = 0; at < LENGTH; at++) bases[at] = LETTERS[bases[at] & 3];
  for (const part of [`>chr${chromosome}\n`, bases, '\n']) appendFileSync(join(folder, 'human.fa'), part);
  const reads = Array.from({ length: READS_EACH }, (_, read) => {
    const start = read * 3099;
    const letters = [...bases.toString('latin1', start, start + 36)];
    for (const at of [4 + (read % 11), 17 + (read % 13)].slice(0, read % 3)) letters[at] = other(letters[at]);
    return `>chr${chromosome}_${start + 1}\n${letters.join('')}\n`;
  });
  appendFileSync(join(folder, 'reads.fa'), reads.join(''));
}

const squash = measure(folder, [GERALD, 'squash', 'squashed', 'human.fa']);
verdict('3.1 Gb, squash, memory', seconds(squash), squash.megabytes, '<=', 8000, ' MB');
rmSync(join(folder, 'human.fa'));
for (const [aligner, place] of [
  ['eland', (entry, position) => `/${entry}\t${position}\tF`],
  ['gem', (entry, position) => `${entry}:+:${position}:`],
]) {
  const run = measure(folder, [
    GERALD,
    'align',
    '--aligner',
    aligner,
    '--genome',
    'squashed',
    '--input',
    'reads.fa',
    '--output',
    'out.txt',
    '-j1',
  ]);
  const lines = readFileSync(join(folder, 'out.txt'), 'latin1').split('\n').slice(0, -1);
  const right = lines.filter((line) =>
    line.includes(place(...line.slice(0, line.indexOf('\t')).replace('>', '').split('_'))),
  );
  verdict(`3.1 Gb, ${aligner}, memory`, `${seconds(run)} on one thread`, run.megabytes, '<=', 8000, ' MB');
  // About one read in a million has an equally good second place by chance, and then ELAND names neither.
  const ties = lines.filter((line) => /\tR[12]\t/.test(line)).length;
  const share = Math.floor((100 * (right.length + Math.min(ties, 5))) / (CHROMOSOMES * READS_EACH));
  verdict(
    `3.1 Gb, ${aligner}, reads at their true place or tied`,
    `${right.length} and ${ties} of ${lines.length}`,
    share,
    '>=',
    100,
    '%',
  );
}
rmSync(folder, { recursive: true });

import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DATA, emptyFolder, GERALD, measure, seconds, sideBySide, verdict } from '../measure.js';

const READS = 100_000;
const [TAGS, TAG_LENGTH] = [100_000, 21];
const folder = emptyFolder('phage');
const run = (...command) => measure(folder, command);
const write = (name, lines) => writeFileSync(join(folder, name), `${lines.join('\n')}\n`);

/** A whole build of the target from nothing, on one core like the peer. */
const build =
  (config, ...words) =>
  () => {
    rmSync(join(folder, 'out'), { recursive: true, force: true });
    return run(GERALD, 'run', config, '-j1', 'OUT_DIR=out', 'REPORTS=no', ...words);
  };

writeFileSync(join(folder, 'phiX.fa'), readFileSync(join(DATA, 'genomes/phiX174.fa')));
run('art_illumina', ...`-ss GA1 -i phiX.fa -l 36 -c ${READS} -na -rs 1 -q -o phiX`.split(' '));
run('bowtie-build', '-q', 'phiX.fa', 'phiX');
write('default.txt', ['1:READS phiX.fq', 'ANALYSIS default', 'GENOME_FILE phiX.fa']);
const [placed, whole, bowtie] = sideBySide(11, build('default.txt', 's_1_0001_align.txt'), build('default.txt'), () =>
  run('bowtie', '-v3', '--best', '-x', 'phiX', 'phiX.fq', 'bowtie.txt'),
);
verdict(
  'phiX tile, phageAlign, speed over bowtie -v3 --best',
  `${seconds(placed)} and ${seconds(bowtie)}; the whole analysis, with three passes, ${seconds(whole)}`,
  bowtie.seconds / placed.seconds,
  '>=',
  1,
);

// A few tags are far more common than the rest, and one base in a hundred is wrong.
let state = 1;
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
const base = () => 'ACGT'[Math.floor(4 * random())];
const tags = Array.from({ length: TAGS }, () => `CATG${Array.from({ length: TAG_LENGTH - 4 }, base).join('')}`);
const misread = (tag) => tag.replace(/./g, (right) => (random() < 0.01 * (4 / 3) ? base() : right));
write(
  'tags.fa',
  tags.flatMap((tag, index) => [`>tag${index}`, tag]),
);
write(
  'reads.fa',
  Array.from({ length: READS }, (_, read) => `>${read}\n${misread(tags[Math.floor(TAGS * random() ** 4)])}`),
);
write('expression.txt', ['1:READS reads.fa', 'ANALYSIS expression', 'GENOME_FILE tags.fa']);
const [counted] = sideBySide(3, build('expression.txt'));
const indexing = run('bowtie-build', '-q', 'tags.fa', 'tags');
const search = run('bowtie', '-f', '-v3', '--best', '--norc', '-x', 'tags', 'reads.fa', 'bowtie.txt');
console.log(
  `      ${TAGS} tags, the whole of ANALYSIS expression: ${seconds(counted)} (bowtie-build ${seconds(indexing)}, bowtie -v3 --best ${seconds(search)})`,
);

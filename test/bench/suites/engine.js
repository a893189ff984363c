import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { emptyFolder, GERALD, measure, seconds, sideBySide, verdict } from '../measure.js';

const STEPS = [1, 2, 3, 4, 5];

/** The same graph for three engines: 8 lanes of tiles, and five copies in a row of each. */
function writeGraph(tilesPerLane) {
  const folder = emptyFolder(`engine-${tilesPerLane}`);
  const tiles = Array.from(
    { length: 8 * tilesPerLane },
    (_, index) => `s_${1 + Math.floor(index / tilesPerLane)}_${String(1 + (index % tilesPerLane)).padStart(4, '0')}`,
  );
  mkdirSync(join(folder, 'in'));
  for (const tile of tiles) writeFileSync(join(folder, `in/${tile}_seq.txt`), `${tile}\n`);
  const file = (tile, step) => (step === 0 ? `in/${tile}_seq.txt` : `peer/${tile}_step${step}.txt`);
  const edges = tiles.flatMap((tile) =>
    STEPS.map((step) => `build ${file(tile, step)}: copy ${file(tile, step - 1)}\n`),
  );
  writeFileSync(join(folder, 'build.ninja'), `rule copy\n  command = cp $in $out\n${edges.join('')}`);
  const rules = STEPS.map(
    (step) =>
      `rule step${step}:\n  input: "${file('{tile}', step - 1)}"\n  output: "${file('{tile}', step)}"\n  shell: "cp {input} {output}"\n`,
  );
  writeFileSync(
    join(folder, 'Snakefile'),
    `rule all:\n  input: expand("${file('{tile}', 5)}", tile=${JSON.stringify(tiles)})\n${rules.join('')}`,
  );
  writeFileSync(
    join(folder, 'config.txt'),
    `EXPT_DIR in\nOUT_DIR out\nRULES "${join(import.meta.dirname, '../copy-rules.mjs')}"\n`,
  );
  const jobs = 5 * tiles.length;
  return {
    folder,
    full: () => fromScratch(folder, 'out', [GERALD, 'run', 'config.txt', '-j2'], new RegExp(`\n${jobs} jobs run`)),
    nothing: () => measure(folder, [GERALD, 'make', '-C', 'out', '-j2'], new RegExp(`^0 jobs run, ${jobs} up to date`)),
  };
}

function fromScratch(folder, output, command, expected) {
  rmSync(join(folder, output), { recursive: true, force: true });
  measure(folder, ['sync']);
  return measure(folder, command, expected);
}

const small = writeGraph(300);
const [full] = sideBySide(3, small.full);
const ninjaFull = fromScratch(small.folder, 'peer', ['ninja', '-j2'], /12000\/12000/);
verdict(
  '12,000 trivial jobs, speed over ninja with cp',
  `${seconds(full)} and ${seconds(ninjaFull)}`,
  ninjaFull.seconds / full.seconds,
  '>=',
  2,
);

const [nothing, ninja] = sideBySide(15, small.nothing, () => measure(small.folder, ['ninja', '-j2'], /no work to do/));
verdict(
  'nothing to do, time over ninja',
  `${seconds(nothing)} and ${seconds(ninja)}`,
  nothing.seconds / ninja.seconds,
  '<=',
  5,
);
// Snakemake judges the files that ninja made. Without records of its own to read, that is its fastest case.
const [again, snakemake] = sideBySide(3, small.nothing, () =>
  measure(small.folder, ['snakemake', '--cores', '2'], /Nothing to be done/),
);
verdict(
  'nothing to do, speed over Snakemake',
  `${seconds(again)} and ${seconds(snakemake)}`,
  snakemake.seconds / again.seconds,
  '>=',
  20,
);

const large = writeGraph(3000);
for (const [title, before, after] of [
  ['full build', full, sideBySide(3, large.full)[0]],
  ['nothing to do', nothing, sideBySide(3, large.nothing)[0]],
]) {
  verdict(`120,000 jobs, ${title}, growth in time`, seconds(after), after.seconds / before.seconds, '<=', 12);
  verdict(
    `120,000 jobs, ${title}, growth in memory`,
    `from ${before.megabytes.toFixed(0)} MB`,
    after.megabytes / before.megabytes,
    '<=',
    12,
  );
  verdict(`120,000 jobs, ${title}, memory`, 'peak resident', after.megabytes, '<=', 1000, ' MB');
}
rmSync(large.folder, { recursive: true });

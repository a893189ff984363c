// A finished analysis of a whole flow cell, built again, beside ninja with as many jobs as gerald 0.1.0 had for it.
import { appendFileSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GERALD, measure, seconds, sideBySide, verdict, WORK } from '../measure.js';

const TILES = 8 * 300;
const NINJA_JOBS = 19_252;

const folder = join(WORK, 'nothing-to-do');
if (!existsSync(join(folder, 'build.ninja'))) {
  mkdirSync(join(folder, 'in'), { recursive: true });
  measure(folder, [GERALD, ...'simulate run --tiles 300 --clusters 10 --format qseq --genome-size 5000'.split(' ')]);
  appendFileSync(join(folder, 'run/config.txt'), 'ANALYSIS eland_extended\nOUT_DIR ../out\n');
  // A chain of jobs for each tile, each with one input and one output, which is the least that ninja can have to do.
  for (let tile = 0; tile < TILES; tile++) writeFileSync(join(folder, `in/${tile}.txt`), '');
  const edges = Array.from({ length: NINJA_JOBS }, (_, job) => {
    const input = job < TILES ? `in/${job}.txt` : `peer/${job - TILES}.txt`;
    return `build peer/${job}.txt: write ${input}\n`;
  });
  writeFileSync(join(folder, 'build.ninja'), `rule write\n  command = : > $out\n${edges.join('')}`);
}
measure(folder, ['ninja', '-j2']);
measure(folder, [GERALD, 'run', 'run/config.txt', '-j2']);

const [ours, ninja] = sideBySide(
  15,
  () => measure(folder, [GERALD, 'make', '-C', 'out'], /^0 jobs run/m),
  () => measure(folder, ['ninja', '-j2'], /no work to do/),
);
const detail = `${seconds(ours)} and ${seconds(ninja)}`;
verdict(
  'eland_extended on 8 x 300 tiles, nothing to do, time over ninja',
  detail,
  ours.seconds / ninja.seconds,
  '<=',
  4,
);

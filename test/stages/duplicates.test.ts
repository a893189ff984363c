import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { Team } from '../../formats/io/team/team.js';
import { findDuplicates } from '../../stages/sequence-export/duplicates.js';
import { writeSam, writeSortedBam } from '../../stages/sequence-export/write-bam.js';
import { Random } from '../../stages/simulation/random.js';
import { needs, scratchFolder } from '../support/environment.js';
import { placedRead, writeTile } from '../support/placed-tiles.js';
import { markedBySamtools, samRows } from '../support/samtools.js';

const random = new Random(5);
const ENTRIES = [90, 70].map((length, index) => ({ name: `chr${index}`, length, file: 'genome.fa' }));
const letters = (alphabet, length) => Array.from({ length }, () => alphabet[random.below(alphabet.length)]).join('');

/** Few places, so that many reads share an end. Some hang over their entry, and are clipped; some have a deletion. */
function randomRead(name, places, alphabet) {
  const length = 20 + 10 * random.below(3);
  const entry = random.below(8) ? 0 : 1;
  const offset = (70 / places) * random.below(places) - 10;
  const referenceRow = 'A'.repeat(length);
  const hasGap = random.below(4) === 0 && offset >= 0 && offset + length <= ENTRIES[entry].length;
  const row = hasGap ? `AAAAA--${referenceRow.slice(7)}` : referenceRow;
  const isReverse = random.below(2) === 1;
  const { bases, place } = placedRead({ row, referenceRow, entry, offset, isReverse });
  const end = `${entry} ${isReverse} ${isReverse ? offset + length : offset}`;
  return { name, bases, qualities: letters(alphabet, bases.length), place: random.below(6) ? place : undefined, end };
}

/** Where mates share their strand and 5' end, samtools 1.16 may flag one without the other. So none do here. */
function randomCluster(count, ...options) {
  const reads = Array.from({ length: count }, () => randomRead(...options));
  return reads[0].end === reads[1]?.end ? randomCluster(count, ...options) : reads;
}

async function randomLanes(reads, clusters, places, alphabet = 'BNOZ^ah') {
  const lanes = [];
  for (const name of ['s_1', 's_2']) {
    const tile = Array.from({ length: clusters }, (_, cluster) => ({
      passed: random.below(9) > 0,
      reads: randomCluster(reads, `${name}_${cluster}`, places, alphabet),
    }));
    lanes.push({ name, sample: 'liver', tiles: [await writeTile(tile, ENTRIES)] });
  }
  return lanes;
}

const marked = (rows) => rows.filter((row) => row[1] & 1024).map((row) => `${row[0]} ${row[1]}`);

for (const [kind, reads, clusters, places] of [
  ['single reads', 1, 400, 70],
  ['pairs', 2, 1500, 7],
  ['pairs that seldom share an end', 2, 200, 70],
]) {
  needs('samtools')(`the duplicates among ${kind} of two lanes are those of samtools markdup`, async () => {
    const bam = join(scratchFolder(), 'out.bam');
    const lanes = await randomLanes(reads, clusters, places);
    const sources = { lanes, entries: ENTRIES, threads: 1, marksDuplicates: true };
    await writeSortedBam(sources, bam, { path: `${bam}.bai`, kind: 'bai' });
    const rows = samRows(bam);
    const ours = marked(rows);
    const theirs = new Set(marked(markedBySamtools(bam)));
    expect(rows.some((row) => row[1] & 1024 && row[5].includes('S'))).toBe(true);
    expect(ours).toHaveLength(theirs.size);
    // Of copies with equal qualities, either may be kept.
    expect(ours.filter((read) => !theirs.has(read)).length).toBeLessThan(0.01 * ours.length);

    await writeSam(sources, `${bam}.sam`);
    const lines = readFileSync(`${bam}.sam`, 'utf8').match(/^[^@\n].*/gm);
    expect(marked(lines.map((line) => line.split('\t'))).sort()).toEqual(ours.sort());
  });
}

test('the same copies are kept, however the work is cut and shared', async () => {
  const lanes = await randomLanes(2, 1000, 7, 'h');
  const tiles = [...lanes, ...lanes].map(({ tiles }) => ({ files: tiles[0] }));
  const find = (threads, pieceBytes) =>
    Team.of(threads, (team) => findDuplicates(tiles, ENTRIES, team, scratchFolder(), pieceBytes));
  const whole = (await find(1)).map((bits) => Buffer.from(bits));
  expect((await find(2, 1000)).map((bits) => Buffer.from(bits))).toEqual(whole);
  expect(whole[2].equals(whole[0])).toBe(false);
});

import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { readQualityTable } from '../../dist/formats/reads/quality-table.js';
import { fastqOf, linesOf, rowsOf, scratchFile, scratchFolder, textOf } from '../support/environment.js';
import { analysed, CALLS, gerald, simulatedRun, withoutReports } from '../support/gerald.js';
import { fragmentOf, misread, qseqFiles, Random, randomBases } from '../support/made-runs.js';
import { textVariants } from '../support/text-variants.js';

// Each test builds several times to compare qualities, which the reports do not change.
withoutReports();

const LEAST_ERRORS = 50;

/** How far each group's stated Phred quality lies from the one that its errors give. Groups with few errors say nothing. */
function gaps(reads, truths, groupOf, phredOf = (character) => character - 64) {
  const groups = new Map();
  const chances = Array.from({ length: 128 }, (_, character) => 10 ** (-phredOf(character) / 10));
  reads.forEach(({ bases, qualities }, read) => {
    for (let cycle = 0; cycle < bases.length; cycle++) {
      if (bases[cycle] === 'N') continue;
      const key = groupOf(qualities[cycle], cycle);
      const group = groups.get(key) ?? groups.set(key, { stated: 0, errors: 0 }).get(key);
      group.stated += chances[qualities.charCodeAt(cycle)];
      if (bases[cycle] !== truths[read][cycle]) group.errors++;
    }
  });
  return [...groups.values()]
    .filter(({ errors }) => errors >= LEAST_ERRORS)
    .map(({ stated, errors }) => Math.abs(10 * Math.log10(stated / errors)));
}

const [byQuality, byCycle] = [(quality) => quality, (_, cycle) => cycle];

/** The stated quality is too high in some bases and too low in others, and hides that late cycles are worse. */
function lyingLane(seed, genome, tiles, clusters) {
  const random = new Random(seed);
  const truly = { 5: 17, 15: 24, 25: 13, 32: 20, 40: 28 };
  const stated = [5, 15, 25, 32, 40, 40, 40, 40];
  const chances = stated.map((claim) =>
    Array.from({ length: 32 }, (_, cycle) => 10 ** ((cycle / 5 - truly[claim]) / 10)),
  );
  return Array.from({ length: tiles }, () =>
    Array.from({ length: clusters }, () => {
      const { truth } = fragmentOf(random, genome, 32);
      const kinds = [...truth].map(() => random.below(stated.length));
      const qualities = kinds.map((kind) => String.fromCharCode(64 + stated[kind])).join('');
      return { truth, qualities, bases: misread(random, truth, (cycle) => chances[kinds[cycle]][cycle]) };
    }),
  );
}

let shared;

/** Lanes 1 to 3 calibrate themselves, and lane 4, of another organism, goes by lane 1. */
function lyingRun() {
  if (shared) return shared;
  const [genome, other] = [1, 2].map((seed) => randomBases(new Random(seed), 3000));
  const [own, foreign] = [lyingLane(1, genome, 4, 2000), lyingLane(2, other, 2, 3000)];
  const files = {
    'g.fa': `>g\n${genome}\n`,
    ...Object.assign(...[own, own, own, foreign].map((tiles, lane) => qseqFiles(lane + 1, tiles))),
  };
  const config = [
    ...['EXPT_DIR in', 'GENOME_FILE g.fa', 'ELAND_GENOME g.fa', 'EXPORT fastq'],
    ...['1:ANALYSIS default', '2:ANALYSIS eland', '3:ANALYSIS eland_extended', '4:ANALYSIS sequence'],
    '4:QCAL_SOURCE auto1',
  ];
  return (shared = {
    ...analysed(config, files),
    config,
    files,
    lanes: [own, own, own, foreign].map((tiles) => tiles.flat()),
  });
}

test.each([
  [1, 'default'],
  [2, 'eland'],
  [3, 'eland_extended'],
  [4, 'sequence with a control lane'],
])('lane %i, %s: wrong qualities end within 2 of the observed', (lane) => {
  const { out, lanes } = lyingRun();
  const [input, exported] = [lanes[lane - 1], fastqOf(out, `s_${lane}_sequence.txt`)];
  const truths = input.map(({ truth }) => truth);
  expect(exported.map(({ bases }) => bases).join() === input.map(({ bases }) => bases).join()).toBe(true);
  expect(Math.min(...gaps(input, truths, byQuality))).toBeGreaterThan(4);
  for (const groupOf of [byQuality, byCycle]) {
    const found = gaps(exported, truths, groupOf);
    expect(found.length).toBeGreaterThan(14);
    expect(Math.max(...found)).toBeLessThan(2);
  }
  const ofTile = (kind) => linesOf(out, `s_${lane}_0001_${kind}.txt`).slice(1, 100);
  expect(ofTile('qraw')).toEqual(input.slice(0, 99).map(({ qualities }) => qualities));
  expect(ofTile('qcal')).toEqual(exported.slice(0, 99).map(({ qualities }) => qualities));
  const sanger = fastqOf(out, `s_${lane}.fastq.gz`)[0].qualities;
  expect([...Buffer.from(sanger)].map((character) => character + 31)).toEqual([...Buffer.from(exported[0].qualities)]);
});

test("a preview of a lane gets its control lane's table, and nothing more of that lane", () => {
  const { out, config, files } = lyingRun();
  const folder = scratchFolder({ ...files, 'config.txt': [...config, 'OUT_DIR out'].join('\n') });
  gerald(folder, 'run', 'config.txt', 'TILE=s_4_0001');
  expect(readdirSync(join(folder, 'out/preview')).sort()).toEqual(['s_4.fastq.gz', 's_4_sequence.txt']);
  expect(linesOf(folder, 'out/preview/s_4_sequence.txt')).toEqual(linesOf(out, 's_4_sequence.txt').slice(0, 4 * 3000));
  expect(['s_1_0002_align.txt', 's_1_0001_qalign.txt'].filter((name) => existsSync(join(folder, 'out', name)))).toEqual(
    [],
  );
});

test('QTABLE_PATH applies a table by cycle, and QCAL_SOURCE none keeps the raw qualities', () => {
  const { out, files, lanes } = lyingRun();
  const { out: again } = analysed(
    [
      ...['EXPT_DIR in', '4:ANALYSIS sequence', `4:QTABLE_PATH ${out}/s_1_qtable.txt`, '4:USE_BASES n10Y*'],
      ...['2:ANALYSIS eland', 'ELAND_GENOME g.fa', '2:QCAL_SOURCE none', '13:ANALYSIS none'],
    ],
    files,
  );
  const qualitiesOf = (reads, from = 0) => reads.slice(0, 200).map(({ qualities }) => qualities.slice(from));
  expect(qualitiesOf(fastqOf(again, 's_4_sequence.txt'))).toEqual(qualitiesOf(fastqOf(out, 's_4_sequence.txt'), 10));
  expect(qualitiesOf(fastqOf(again, 's_2_sequence.txt'))).toEqual(qualitiesOf(lanes[1]));
});

test('a table reads the same however it was saved', async () => {
  const text = `${linesOf(lyingRun().out, 's_1_qtable.txt').slice(0, 20).join('\n')}\n`;
  const expected = await readQualityTable(scratchFile(text));
  expect(expected).toHaveLength(14);
  for (const [variant, content] of textVariants(text))
    expect([variant, await readQualityTable(scratchFile(content))]).toEqual([variant, expected]);
});

test("the simulator's Solexa scores, made 12 too high, are put right", () => {
  const dim = ['--spoil', 's_1_0001,s_1_0002'];
  const run = simulatedRun('--lanes', '1', '--clusters', '2000', '--genome-size', '4000', ...dim);
  for (const tile of [1, 2]) {
    const path = join(run, CALLS, `s_1_000${tile}_prb.txt`);
    writeFileSync(
      path,
      readFileSync(path, 'utf8').replace(/-?\d+/g, (score) => Math.min(40, Number(score) + 12)),
    );
  }
  const truths = [1, 2].flatMap((tile) => rowsOf(run, `truth/s_1_000${tile}_truth.txt`));
  const truthOf = new Map(truths.map((row) => [`SIM_1_FC1:${row.slice(0, 4).join(':')}`, row[7]]));
  const gapsWith = (...words) => {
    gerald(run, 'run', 'config.txt', 'OUT_DIR=out', 'ANALYSIS=default', 'GENOME_FILE=genome.fa', ...words);
    const reads = fastqOf(run, 'out/s_1_sequence.txt');
    const phredOf = (character) => 10 * Math.log10(1 + 10 ** ((character - 64) / 10));
    return gaps(
      reads,
      reads.map(({ name }) => truthOf.get(name)),
      byQuality,
      phredOf,
    );
  };
  const [after, before] = [gapsWith(), gapsWith('QCAL_SOURCE=none')];
  expect(Math.min(after.length, before.length)).toBeGreaterThan(5);
  expect(Math.min(...before)).toBeGreaterThan(3);
  expect(Math.max(...after)).toBeLessThan(2);
});

test('a wrong reference leaves the qualities alone, and says so', () => {
  const [reads] = lyingLane(3, randomBases(new Random(3), 3000), 1, 1500);
  const { out, stderr } = analysed(['EXPT_DIR in', 'ANALYSIS default', 'GENOME_FILE g'], {
    g: randomBases(new Random(4), 3000),
    ...qseqFiles(1, [reads]),
  });
  expect([stderr, textOf(out, 's_1_qtable.txt')]).toEqual(
    Array(2).fill(expect.stringContaining('raw qualities are kept')),
  );
  expect(fastqOf(out, 's_1_sequence.txt').map(({ qualities }) => qualities)).toEqual(
    reads.map(({ qualities }) => qualities),
  );
});

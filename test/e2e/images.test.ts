import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { XMLParser } from 'fast-xml-parser';
import { readOffsets } from '../../formats/instrument/calibration-files.js';
import { readCifCycles } from '../../formats/instrument/cif.js';
import { encodeTiff } from '../../formats/instrument/tiff.js';
import { Camera, CHANNEL_OFFSETS } from '../../stages/simulation/camera.js';
import { Random } from '../../stages/simulation/random.js';
import { clusterYield } from '../support/call-scoring.js';
import { DATA, linesOf, needs, PROJECT, rowsOf, scratchFolder, textOf } from '../support/environment.js';
import { analysed, attempt, gerald, simulatedRun, snapshot, tryGerald, withoutReports } from '../support/gerald.js';
import { tally } from '../support/sequences.js';

// These tests go through many nested folders, and count their jobs.
withoutReports();

const images = (...words) => simulatedRun('--level', 'images', ...words);
const small = (...words) => images('--lanes', '1', '--tiles', '1', '--clusters', '500', '--cycles', '16', ...words);
const RUN = ['run', 'config.txt', 'OUT_DIR=out'];
const only = (folder, start) =>
  join(
    folder,
    readdirSync(folder).find((name) => name.startsWith(start)),
  );
const make = (folder, ...words) => attempt('make', folder, words);

test('at 0.03 clusters a pixel, over 78% become error-free passing reads, and they align', async () => {
  const run = images('--lanes', '1', '--tiles', '1', '--clusters', '6000');
  gerald(run, ...RUN);
  const { perfect, duplicates } = clusterYield(
    join(run, 'out/Bustard/s_1_1_0001_qseq.txt'),
    join(run, 'truth/s_1_0001_truth.txt'),
  );
  expect(perfect).toBeGreaterThan(0.785);
  expect(duplicates).toBeLessThan(0.002);
  expect(tally(rowsOf(run, 'out/s_1_eland_result.txt').map((row) => row[2])).U0).toBeGreaterThan(0.78 * 6000);
  const expected = CHANNEL_OFFSETS.map((row) => row.map((value, part) => expect.closeTo(value, part < 2 ? 1 : 3.5)));
  expect(await readOffsets(join(run, 'out/Firecrest/default_offsets.txt'))).toEqual(expected);
});

test('one config goes from small-RNA images to a count table that matches the truth', () => {
  const library = ['--small-rna', '--genes', '40', '--adaptor', 'TGGAATTCTCGGGTGCCAAGG'];
  const run = images('--lanes', '1', '--tiles', '1', '--clusters', '3000', '--cycles', '32', ...library);
  // A gene's reads start at one of two neighbouring places, and the genes are far apart.
  const genes = tally(rowsOf(run, 'truth/s_1_0001_truth.txt').map((row) => Math.round(row[5] / 749)));
  const chromosome = textOf(run, 'genome.fa')
    .split('>')[1]
    .replace(/chr1|\n/g, '');
  const entries = Object.keys(genes).map((gene) => `>mir-${gene}\n${chromosome.slice(749 * gene, 749 * gene + 30)}\n`);
  writeFileSync(join(run, 'mirna.fa'), entries.join(''));
  gerald(run, ...RUN, 'REFERENCES=mirna.fa');
  const counts = Object.fromEntries(rowsOf(run, 'out/expression/mirna/raw.tsv').slice(1));
  const share = Object.values(counts).reduce((sum, count) => sum + Number(count), 0) / 3000;
  expect(Object.keys(genes)).toHaveLength(40);
  expect(share).toBeGreaterThan(0.735);
  // Within a twentieth, and three deviations of the chance that a cluster is lost.
  for (const [gene, truth] of Object.entries(genes))
    expect(Math.abs(counts[`mir-${gene}`] - share * truth)).toBeLessThan(
      0.05 * share * truth + 3 * Math.sqrt(truth * share * (1 - share)),
    );
});

needs('shared')("images rendered from a real tile's positions and intensities give those back", async () => {
  const cycles = (
    await Promise.all([1, 2, 3, 4].map((cycle) => readCifCycles(join(DATA, `rta-tiles/L001/C${cycle}.1/s_1_1.cif`))))
  ).flat();
  const places = linesOf(DATA, 'rta-tiles/s_1_0001_int.txt.gz').map((line, cluster) => ({
    cluster,
    x: line.split(' ')[2] - 600,
    y: line.split(' ')[3] - 600,
  }));
  const inside = places.filter(({ x, y }) => Math.min(x, y) >= 0 && Math.max(x, y) < 400);
  const camera = new Camera(new Random(1), 400, 400, 0.5);
  const files = {};
  cycles.forEach((values, cycle) => {
    [...'acgt'].forEach((letter, channel) => {
      const image = camera.photograph(
        channel,
        inside.map(({ x }) => x),
        inside.map(({ y }) => y),
        (index) => values[4 * inside[index].cluster + channel],
      );
      files[`in/C${cycle + 1}.1/s_1_1_${letter}.tif`] = encodeTiff(image);
    });
    camera.nextCycle();
  });
  const { out } = analysed(['EXPT_DIR in', 'STAGE image_analysis', 'COMPRESSION none'], files);
  const found = new Map(
    rowsOf(out, 's_1_0001_int.txt').map((row) => [
      `${row[2]} ${row[3]}`,
      row.slice(4).join(' ').trim().split(/ +/).map(Number),
    ]),
  );
  const faithful = inside.filter(({ cluster, x, y }) => {
    const truth = cycles.flatMap((values) => [0, 1, 2, 3].map((channel) => Math.max(0, values[4 * cluster + channel])));
    const measured = found.get(`${x} ${y}`) ?? [];
    return (
      measured.reduce((sum, value, index) => sum + value * truth[index], 0) /
        Math.hypot(...measured) /
        Math.hypot(...truth) >
      0.95
    );
  });
  expect(inside.length).toBeGreaterThan(5000);
  expect(faithful.length / inside.length).toBeGreaterThan(0.87);
});

test('a blank image blanks its cycle, and a missing or truncated one is named', () => {
  const run = small();
  const image = (cycle, channel) => join(run, `Images/L001/C${cycle}.1/s_1_1_${channel}.tif`);
  const whole = readFileSync(image(3, 'g'));
  for (const path of [image(1, 'a'), image(9, 't')]) writeFileSync(path, Buffer.from(whole).fill(1, 128));
  expect(gerald(run, ...RUN).stderr).toMatch(/warning: lane 1: .*C9.1\/s_1_1_t.tif is blank/);
  const reads = rowsOf(run, 'out/Bustard/s_1_0001_seq.txt').map((row) => row[4]);
  expect(reads.every((bases) => bases[0] === '.' && bases[8] === '.')).toBe(true);
  expect(reads.filter((bases) => /^\.\w{7}\.\w{7}$/.test(bases)).length).toBeGreaterThan(300);

  truncateSync(image(3, 'g'), whole.length >> 1);
  expect(tryGerald(run, RUN)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('C3.1/s_1_1_g.tif: the image is truncated'),
  });
  rmSync(image(3, 'g'));
  expect(tryGerald(run, RUN)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('C3.1/s_1_1_g.tif is missing'),
  });
});

needs('make')(
  'goat makes the three folders, and a tile target with auto settings gives the bytes of the full build',
  () => {
    const [run, other] = [1, 2].map(() =>
      images('--lanes', '1', '--tiles', '7', '--clusters', '300', '--cycles', '16'),
    );
    const before = readdirSync(run, { recursive: true });
    expect(gerald(run, 'goat', '.', '--GERALD=config.txt').stdout).toMatch(
      /Read 1 +16 cycles[^]*Lane 1 +7 tiles[^]*Nothing was written/,
    );
    expect(readdirSync(run, { recursive: true })).toEqual(before);
    writeFileSync(join(run, 'plain.txt'), 'ANALYSIS sequence\n');
    expect(
      attempt(join(PROJECT, 'bin/goat-pipeline.js'), run, [
        '--make',
        '--GERALD=config.txt',
        '--GERALD',
        'plain.txt',
        run,
      ]).status,
    ).toBe(0);
    const firecrest = only(join(run, 'Data'), 'C1-16_Firecrest');
    const bustard = only(firecrest, 'Bustard');
    for (const [log, root, folder] of [
      [join(run, 'Data'), 'ImageAnalysis', firecrest],
      [firecrest, 'BaseCallAnalysis', bustard],
    ]) {
      expect(new XMLParser({ ignoreAttributes: false }).parse(textOf(log, '.params'))[root].Run['@_Name']).toBe(
        folder.split('/').at(-1),
      );
    }

    expect(make(bustard, 's_1_0007').ran).toEqual([
      'Matrix/s_02_matrix.txt',
      's_1_0002_int.txt.gz',
      's_1_0006_int.txt.gz',
      's_1_0007_int.txt.gz',
      's_1_0007_seq.txt',
    ]);
    const all = make(firecrest, 'recursive');
    expect([all.status, all.ran.filter((name) => /0007_(int|seq)/.test(name))]).toEqual([0, []]);
    expect(readdirSync(bustard).filter((name) => existsSync(join(bustard, name, 's_1_sequence.txt')))).toHaveLength(2);
    gerald(other, ...RUN);
    expect(snapshot(bustard)).toMatchObject(snapshot(join(other, 'out/Bustard')));
    expect(textOf(only(bustard, 'GERALD'), 's_1_eland_result.txt')).toBe(textOf(other, 'out/s_1_eland_result.txt'));

    make(firecrest, 'recursive', 'TARGET=compress');
    appendFileSync(join(only(bustard, 'GERALD'), 'config.txt'), 'QF_PARAMS CHASTITY>0.8\n');
    const moved = join(scratchFolder(), 'moved');
    renameSync(run, moved);
    const again = gerald(moved, 'make', '-C', only(bustard.replace(run, moved), 'GERALD'));
    expect(again.ran.filter((name) => /filt|sequence/.test(name))).toHaveLength(8);
    expect(again.ran.filter((name) => !/filt|sequence|score|qtable|qcal/.test(name))).toEqual([]);
  },
);

test('bustard calls again in a Firecrest folder, and --directory adds cycles', () => {
  const run = small();
  rmSync(join(run, 'Images/L001/C16.1/s_1_1_t.tif'));
  gerald(run, 'goat', '--make', '--nobasecall', '--cycles=1-10', '--compression=none', '--tiles=_0001', '.');
  const early = only(join(run, 'Data'), 'C1-10_');
  gerald(early, 'make');
  expect(rowsOf(early, 's_1_0001_int.txt')[0]).toHaveLength(14);
  gerald(run, 'goat', '--make', '--nobasecall', '--cycles=auto', `--directory=${early}`, '--offsets=default', '.');
  const firecrest = only(join(run, 'Data'), 'C1-15_');
  expect(existsSync(early)).toBe(false);
  expect(
    attempt(join(PROJECT, 'bin/bustard-py.js'), run, [
      '--make',
      '--phasing=0.008',
      '--prephasing=0.004',
      '--new-read-cycle=11',
      firecrest,
    ]).stdout,
  ).toMatch(/Base caller +bustard/);
  gerald(firecrest, 'make', 'recursive');
  expect(rowsOf(only(firecrest, 'Bustard'), 's_1_2_0001_qseq.txt')[0][8]).toHaveLength(5);
});

test('two run folders, a list of files and given offsets lead to the same reads', () => {
  const run = small('--paired');
  gerald(run, ...RUN);
  const reads = (out) => rowsOf(run, out, 'Bustard/s_1_0001_seq.txt').map((row) => row[4]);
  const files = readdirSync(join(run, 'Images'), { recursive: true }).filter((name) => name.endsWith('.tif'));
  gerald(run, 'run', 'config.txt', 'OUT_DIR=listed', `IMAGES=${files.map((name) => `Images/${name}`).join(' ')}`);
  expect(reads('listed')).toEqual(reads('out'));
  gerald(run, 'run', 'config.txt', 'OUT_DIR=given', 'OFFSETS=out/Firecrest/default_offsets.txt');
  expect(reads('given').filter((bases) => reads('out').includes(bases)).length).toBeGreaterThan(330);
  mkdirSync(join(run, 'second/Images/L001'), { recursive: true });
  for (let cycle = 1; cycle <= 16; cycle++)
    renameSync(join(run, `Images/L001/C${16 + cycle}.1`), join(run, `second/Images/L001/C${cycle}.1`));
  expect(gerald(run, ...RUN, 'EXPT_DIR2=second', 'NEW_READ_CYCLE=').run).toBe(0);
  expect(gerald(run, 'goat', '.', 'second').stdout).toMatch(/Read 2 +16 cycles, 17 to 32/);
});

needs('bzip2')(
  'compressed images can be analysed and restored, and a replacement that differs costs no original',
  () => {
    const run = small();
    gerald(run, ...RUN, 'COMPRESSION=bzip2');
    const [pictures, results] = [snapshot(join(run, 'Images')), snapshot(join(run, 'out'))];
    expect(gerald(run, 'make', '-C', 'out', 'compress_images').stdout).toContain('64 images converted');
    expect(Object.keys(snapshot(join(run, 'Images')))).toEqual(Object.keys(pictures).map((name) => `${name}.bz2`));
    expect(gerald(run, 'make', '-C', 'out').run).toBe(0);
    expect(snapshot(join(run, 'out'))).toEqual(results);
    gerald(run, 'make', '-C', 'out', 'uncompress_images');
    expect(snapshot(join(run, 'Images'))).toEqual(pictures);

    const path = join(run, 'Images/L001/C2.1/s_1_1_c.tif');
    writeFileSync(`${path}.bz2`, 'something else');
    expect(tryGerald(run, ['make', '-C', 'out', 'compress_images']).stderr).toContain('does not hold the same');
    expect([existsSync(path), textOf(`${path}.bz2`)]).toEqual([true, 'something else']);
  },
);

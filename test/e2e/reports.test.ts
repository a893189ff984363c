import { appendFileSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { DATA, fastqOf, linesOf, needs, PROJECT, rowsOf, scratchFolder, textOf } from '../support/environment.js';
import { analysed, CALLS, gerald, simulatedRun, snapshot, tryGerald } from '../support/gerald.js';
import { chromosomesOf, reported, summaryTables, summaryXml, verdictsOf } from '../support/reports.js';

const PAGES = [
  'report.html',
  'Summary.htm',
  'Summary.xml',
  'IVC.htm',
  'All.htm',
  'Error.htm',
  'Perfect.htm',
  'gerald_mqc.json',
];
const SPOILED = ['--lanes', '2', '--tiles', '4', '--clusters', '200', '--spoil', 's_2_0003'];
const sectionsOf = (folder) =>
  [...textOf(folder, 'report.html').matchAll(/<section id="([^"]*)"/g)].map(([, id]) => id);
const badTilesOf = (folder) =>
  /<pre id="bad-tiles">(.*?)<\/pre>/.exec(textOf(folder, 'report.html'))?.[1].replaceAll('&#10;', '\n');

function expectNoHoles(folder) {
  for (const page of PAGES)
    expect(textOf(folder, page).match(/.{0,40}(NaN|undefined|Infinity|null|\[object).{0,40}/)?.[0]).toBeUndefined();
}

test('--spoil changes the one tile, and must name a tile of the run', () => {
  const [clean, spoiled] = [SPOILED.slice(0, -2), SPOILED].map((words) => snapshot(simulatedRun(...words)));
  const changed = Object.keys(clean).filter((name) => clean[name] !== spoiled[name]);
  expect(changed).toEqual(['prb', 'qhg', 'seq', 'sig2'].map((kind) => `${CALLS}/s_2_0003_${kind}.txt`));
  for (const [tile, message] of [
    ['s_1_0009', /names s_1_0009, but the run has 8 lanes of 2 tiles/],
    ['9', /"9" is not a tile/],
  ])
    expect(tryGerald(scratchFolder(), ['simulate', '.', '--spoil', tile])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
});

test('the spoiled tile is flagged, and the offered line leaves it out without aligning again', () => {
  const run = simulatedRun(...SPOILED);
  const { out } = reported(run);
  expect(verdictsOf(out)).toMatchObject({
    verdict: 'check',
    outliers: ['s_2_0003'],
    lanes: [{ verdict: 'good' }, { verdict: 'check' }],
  });
  expect(badTilesOf(out)).toBe('BAD_TILES s_2_0003');
  expectNoHoles(out);

  appendFileSync(join(out, 'config.txt'), `${badTilesOf(out)}\n`);
  const { ran } = gerald(out, 'make');
  expect(ran.filter((name) => !/q(cal|table)|sequence/.test(name))).toEqual(['Summary.htm', 'report.html']);
  expect(verdictsOf(out)).toMatchObject({
    verdict: 'good',
    outliers: [],
    lanes: [{ clusters: 800 }, { clusters: 600 }],
  });

  gerald(out, 'make', 'clean_intermediate');
  expect(gerald(out, 'make', 'BAD_LANES=1', ...PAGES).ran).toEqual(['Summary.htm', 'report.html']);
  expect(verdictsOf(out).lanes.map(({ verdict }) => verdict)).toEqual(['excluded', 'good']);
  expect(summaryXml(out, 'Summary.xml').ChipResultsSummary.clusterCountRaw).toBe('600');
  expectNoHoles(out);

  gerald(out, 'make', 'BAD_TILES=s_1_0001', '2:BAD_TILES=s_2_0004', 'report.html');
  expect(badTilesOf(out)).toBe('2:BAD_TILES s_2_0003 s_2_0004');
});

test('only report.html loads the plotting library, and a build with nothing to do loads none of the reports', () => {
  const run = simulatedRun('--lanes', '1', '--tiles', '1');
  const loaded = (...words) => {
    const log = join(scratchFolder(), 'modules.txt');
    const env = { NODE_OPTIONS: `--import ${join(PROJECT, 'test/support/log-modules.js')}`, MODULE_LOG: log };
    const build = ['run', 'config.txt', 'OUT_DIR=out', 'ANALYSIS=sequence', ...words];
    expect(tryGerald(run, build, { env }).status).toBe(0);
    return ['/stages/reports/', '/node_modules/vega'].map((part) => textOf(log).includes(part));
  };
  expect(loaded('Summary.htm')).toEqual([true, false]);
  expect(loaded()).toEqual([true, true]);
  expect(loaded()).toEqual([false, false]);
});

test('a failed cycle is named, though the averages of its lane are good', () => {
  const run = simulatedRun('--lanes', '2', '--tiles', '1', '--clusters', '400');
  const damage = (lane, cycle, every, change) => {
    const name = `s_${lane}_0001_seq.txt`;
    const rows = rowsOf(run, CALLS, name).map((row, cluster) =>
      cluster % every ? row : row.with(4, [...row[4]].with(cycle - 1, change(row[4][cycle - 1])).join('')),
    );
    writeFileSync(join(run, CALLS, name), rows.map((row) => `${row.join('\t')}\n`).join(''));
  };
  damage(1, 17, 4, () => '.');
  damage(2, 30, 5, (base) => (base === 'A' ? 'C' : 'A'));
  expect(verdictsOf(reported(run, 'verdicts.json').out).lanes).toMatchObject([
    { verdict: 'check', reasons: [expect.stringMatching(/^Bad cycle: 17 \(2\d\.\d% uncalled\)$/)] },
    { verdict: 'check', reasons: [expect.stringMatching(/^Bad cycle: 30 \([12]\d\.\d% errors\)$/)] },
  ]);
});

test('a small-RNA lane is poor if preprocessing discards most of it', () => {
  const run = simulatedRun('--lanes', '2', '--tiles', '1', '--small-rna');
  const { out } = reported(run, '2:MIN_LENGTH=24', 'verdicts.json');
  const kept = linesOf(out, 's_2_preprocessed.fa').filter((line) => line.startsWith('>'));
  const reads = kept.reduce((total, name) => total + Number(/(\d+)$/.exec(name)[1]), 0);
  const [first, second] = verdictsOf(out).lanes;
  expect([first.verdict, second.verdict, second.reasons]).toEqual([
    'good',
    'poor',
    [
      `Reads that preprocessing keeps: ${((100 * reads) / second.passed).toFixed(1)}%, below 20%`,
      expect.stringMatching(/^Reads of 20 to 25 bases: .*below 25%$/),
    ],
  ]);
});

test('a preview reports on its tiles alone, and the pages are the same bytes however they are reached', () => {
  const [stepwise, direct] = [simulatedRun(...SPOILED), simulatedRun(...SPOILED)];
  const { out } = reported(stepwise, 'TILE=s_2_000[13]');
  expect(existsSync(join(out, 'report.html'))).toBe(false);
  expect(verdictsOf(join(out, 'preview'))).toMatchObject({
    outliers: ['s_2_0003'],
    lanes: [{ lane: 2, clusters: 400 }],
  });
  expect(textOf(out, 'preview/report.html')).toContain('This is a preview');
  expectNoHoles(join(out, 'preview'));
  expect(reported(stepwise, '-j1').ran).not.toContain('Stats/s_2_0001_calls.json');
  const other = reported(direct, '-j2').out;
  for (const page of PAGES) expect(textOf(out, page)).toBe(textOf(other, page));
});

test.each([
  ['qseq', ['--format', 'qseq'], false],
  ['intensities', ['--level', 'intensities', '--cycles', '22'], true],
  ['images', ['--level', 'images', '--cycles', '22'], true],
])('from %s, the spoiled tile is the one that is flagged', (_, words, isCalledHere) => {
  const { out } = reported(
    simulatedRun('--lanes', '1', '--tiles', '3', '--clusters', '500', '--spoil', 's_1_0002', ...words),
  );
  expect(verdictsOf(out).outliers).toEqual(['s_1_0002']);
  expectNoHoles(out);
  const [lane] = summaryXml(out, 'Summary.xml').ExpandedLaneSummary.Read[0].Lane;
  if (!isCalledHere) return expect([lane.phasingApplied, lane.signalAverage2to4.mean]).toEqual(['unknown', 'unknown']);
  const [, phasing, prephasing] = /([\d.]+)<\/Phasing>\s*<Prephasing>([\d.]+)/.exec(
    textOf(out, 'Bustard/Phasing/s_01_phasing.xml'),
  );
  expect([lane.phasingApplied, lane.prephasingApplied]).toEqual(
    [phasing, prephasing].map((rate) => (100 * rate).toFixed(4)),
  );
  expect(Number(lane.signalAverage2to4.mean)).toBeGreaterThan(0);
});

test('every analysis is reported, side by side in one run', () => {
  const run = simulatedRun('--lanes', '8', '--tiles', '1', '--genome-size', '5000');
  const tags = [4, 5].flatMap((lane) => rowsOf(run, 'truth', `s_${lane}_0001_truth.txt`).map((row) => row[7]));
  writeFileSync(join(run, 'tags.fa'), [...new Set(tags)].map((bases, tag) => `>tag${tag}\n${bases}\n`).join(''));
  const analyses = [
    'eland_extended',
    'gem',
    'default',
    'monotemplate',
    'expression',
    'sequence',
    'small_rna',
    'chipseq',
  ];
  const lines = [
    'GENOME_DIR .',
    'GENOME_FILE genome.fa',
    '45:GENOME_FILE tags.fa',
    ...analyses.map((name, lane) => `${lane + 1}:ANALYSIS ${name}`),
  ];
  appendFileSync(join(run, 'config.txt'), `${lines.join('\n')}\n`);
  const { out } = reported(run);
  expectNoHoles(out);
  expect(sectionsOf(out)).toEqual(
    expect.arrayContaining([
      'overview',
      'flow-cell',
      'cycles',
      'composition',
      'alignment',
      'coverage',
      'tags',
      'preprocessing',
      'mapping',
    ]),
  );
  const rows = Object.values(JSON.parse(textOf(out, 'gerald_mqc.json')).data);
  expect(rows.map((row) => row.clusters_pf)).toEqual(
    analyses.map((_, lane) => rowsOf(run, CALLS, `s_${lane + 1}_0001_qhg.txt`).filter((row) => row[5] >= 0.6).length),
  );
  for (const lane of [0, 1, 2, 3, 4, 7]) expect(rows[lane].percent_unique).toBeGreaterThan(80);
  expect(rows[5]).not.toHaveProperty('percent_unique');

  const flags = linesOf(out, 's_2_0001_filt.txt');
  const best = rowsOf(out, 's_2.map')
    .filter((_, read) => flags[read] === 'Y')
    .map((row) => row[3].split(':').find((count) => count > 0));
  expect(JSON.parse(textOf(out, 'Stats/s_2_0001_matches.json')).reads[0].outcomes).toMatchObject({
    unique: best.filter((count) => count === '1').length,
    ambiguous: best.filter((count) => count > 1).length,
    unmatched: best.filter((count) => count === undefined).length,
  });
  const depths = rowsOf(out, 's_3_cov.txt')
    .filter((row) => row[3] > 0)
    .map((row) => Number(row[3]));
  expect(textOf(out, 'report.html')).toContain(
    `Lane 3: mean depth ${Number((depths.reduce((a, b) => a + b) / 5000).toPrecision(3))}×`,
  );
  const seen = rowsOf(out, 's_4_tag_counts.txt').filter((row) => row[2] > 0).length;
  expect(textOf(out, 'report.html')).toContain(`Lane 4: ${seen} of ${new Set(tags).size} tags seen`);
});

test('empty tiles and lanes, and damaged intensities, are reported for what they are', () => {
  const run = simulatedRun('--lanes', '3', '--tiles', '3');
  for (const name of readdirSync(join(run, CALLS)).filter((name) => /^s_(2_|1_0002)/.test(name)))
    writeFileSync(join(run, CALLS, name), '');
  writeFileSync(join(run, CALLS, 's_1_0001_sig2.txt'), '1\t1\t0\t0\tnoise\n');
  const { out, stderr } = reported(run, '3:QF_PARAMS=(1==0)');
  expect(stderr).toMatch(/warning: .*intensities: .*s_1_0001_sig2.txt.*"noise" is not a number/);
  expect(verdictsOf(out)).toMatchObject({
    outliers: ['s_1_0002'],
    lanes: [
      { verdict: 'check' },
      { verdict: 'poor', reasons: ['No clusters'] },
      { verdict: 'poor', reasons: ['Pass rate: 0.0%, below 25%'] },
    ],
  });
  const tiles = summaryTables(out, 'Summary.htm')['Lane 1'].slice(1);
  expect(tiles.map((row) => row[3] === 'unknown')).toEqual([true, true, false]);
  expectNoHoles(out);
  gerald(out, 'make', 'BAD_LANES=1 2 3', ...PAGES);
  expect(verdictsOf(out).verdict).toBe('excluded');
  expectNoHoles(out);
});

test('read files without coordinates, of any lengths, with or without qualities', () => {
  const { chr1 } = chromosomesOf(simulatedRun(...SPOILED), 'genome.fa');
  const fastq = (lengths, quality) =>
    lengths.map((length, read) => `@r${read}\n${chr1.slice(0, length)}\n+\n${quality.repeat(length)}\n`).join('');
  const files = {
    'a.fq': fastq([20, 2000], 'I'),
    'b.fq': fastq(Array(50).fill(30), 'h'),
    'c.fa': '>r\nACGTN\n',
    'd.fq': fastq([10], '5'),
  };
  const { out } = analysed(
    [
      '1:READS a.fq b.fq',
      '2:READS c.fa',
      '3:READS d.fq',
      '3:READS2 d.fq',
      'ANALYSIS sequence',
      '3:ANALYSIS sequence_pair',
    ],
    files,
  );
  expectNoHoles(out);
  expect(sectionsOf(out)).not.toContain('alignment');
  const { s_1, s_2, s_3 } = JSON.parse(textOf(out, 'gerald_mqc.json')).data;
  // The first file alone would be taken for Phred+33, but the lane is Phred+64.
  expect(s_1).toMatchObject({
    clusters: 52,
    yield: 3520,
    mean_quality: expect.closeTo((2020 * 9 + 1500 * 40) / 3520, 2),
  });
  expect(s_2).toEqual({ verdict: 'poor', clusters: 1, clusters_pf: 1, percent_pf: 100, yield: 5, outlier_tiles: 0 });
  expect(s_3).toMatchObject({ clusters: 1, yield: 20, mean_quality: 20 });
});

test('a large tile is sampled for its intensities, and counted whole for the rest', () => {
  const run = simulatedRun('--lanes', '1', '--tiles', '1', '--clusters', '12000', '--cycles', '8');
  const { out } = reported(run, 'ANALYSIS=sequence', 'QF_PARAMS=(1==1)', 'Summary.xml');
  const first = rowsOf(run, CALLS, 's_1_0001_sig2.txt').flatMap((row) => row[4].trim().split(/ +/).map(Number));
  const [tile] = summaryXml(out, 'Summary.xml').TileResultsByLane.Lane[0].Read[0].Tile;
  expect(tile.clusterCountPF).toBe('12000');
  expect(Math.abs(tile.oneSig / (first.reduce((a, b) => a + b) / first.length) - 1)).toBeLessThan(0.015);
});

needs('shared')('real runs: reads of yeast, tiles of phiX, and a lane in which nothing passes', () => {
  const reads = join(DATA, 'yeast', readdirSync(join(DATA, 'yeast'))[0]);
  const yeast = analysed([`READS ${reads}`, 'ANALYSIS sequence']).out;
  const scores = fastqOf(reads).flatMap(({ qualities }) =>
    [...Buffer.from(qualities)].map((character) => character - 64),
  );
  const [row] = Object.values(JSON.parse(textOf(yeast, 'gerald_mqc.json')).data);
  expect(row).toMatchObject({
    clusters: 24_999,
    mean_quality: expect.closeTo(scores.reduce((a, b) => a + b) / scores.length, 2),
  });
  const phix = analysed([
    `EXPT_DIR ${DATA}/phix-tiles`,
    'ANALYSIS eland_pair',
    `ELAND_GENOME ${DATA}/genomes/phiX174.fa`,
  ]).out;
  expect(sectionsOf(phix)).toEqual(expect.arrayContaining(['cycles', 'coverage', 'inserts']));
  const blank = analysed([`EXPT_DIR ${DATA}/paired-qseq`, 'ANALYSIS sequence_pair']).out;
  expect(verdictsOf(blank).lanes).toMatchObject([{ clusters: 60, verdict: 'poor' }]);
  for (const out of [yeast, phix, blank]) expectNoHoles(out);
});

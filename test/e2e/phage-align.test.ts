import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { readScore } from '../../dist/formats/alignments/score.js';
import { DATA, fastqOf, linesOf, needs, rowsOf, scratchFolder, textOf } from '../support/environment.js';
import { analyse, analysed, gerald, simulatedRun, snapshot, withoutReports } from '../support/gerald.js';
import {
  alignedRows,
  fragmentOf,
  mismatches,
  misread,
  qseqFiles,
  Random,
  randomBases,
  tableOf,
} from '../support/made-runs.js';
import { checkBam } from '../support/samtools.js';
import { reverseComplement, tally } from '../support/sequences.js';

// Each test builds several times to compare alignments, which the reports do not change.
withoutReports();

const GENOME = randomBases(new Random(1), 3000);
const DEFAULT = ['EXPT_DIR in', 'ANALYSIS default', 'GENOME_DIR refs', 'GENOME_FILE g.fa'];
const REFERENCE = { 'refs/g.fa': `>g\n${GENOME}\n` };
const fasta = (reads) => reads.map((bases, read) => `>r${read}\n${bases}\n`).join('');
const searches = ({ ran }) => ran.filter((name) => /_(align|prealign|qalign|eland_\w+|export)\.txt/.test(name));

/** Later cycles are worse, a few bases are blank, and every fifth cluster fails the filter. */
function tilesOf(seed, tiles, clusters, sourceOf = (random) => fragmentOf(random, GENOME, 30), worst = 0.04) {
  const random = new Random(seed);
  return Array.from({ length: tiles }, () =>
    Array.from({ length: clusters }, (_, cluster) => {
      const source = sourceOf(random);
      const bases = misread(random, source.truth, (cycle) => (worst * cycle) / 30);
      return {
        ...source,
        bases: cluster % 13 ? bases : `${bases.slice(0, 7)}N${bases.slice(8)}`,
        passed: cluster % 5 > 0,
      };
    }),
  );
}

/** Holds a score file against a count over the reads that were placed. */
async function checkScore(path, placed, unplaced = []) {
  const score = await readScore(path);
  const expected = [...placed[0].truth].map((_, cycle) => {
    const pairs = tally(placed.map(({ bases, truth }) => bases[cycle] + truth[cycle]));
    const called = (reads) => reads.filter(({ bases }) => bases[cycle] !== 'N');
    const errors = called(placed).map(({ bases, truth }) => mismatches(bases.slice(0, cycle + 1), truth));
    return {
      counts: [...'ACGTN'].map((call) => [...'ACGT'].map((really) => pairs[call + really] ?? 0)),
      called: called([...placed, ...unplaced]).length,
      atMostErrors: [0, 1, 2, 3, 4].map((most) => errors.filter((count) => count <= most).length),
    };
  });
  expect(score.cycles).toEqual(expected);
  expect(score.uniqueAlignments).toBe(placed.length);
  expect(score.outcomes.ambiguous + score.outcomes.unmatched).toBe(unplaced.length);
  const errors = placed.reduce((total, { bases, truth }) => total + mismatches(bases, truth), 0);
  expect(linesOf(path)[2]).toBe(`${errors} were errors`);
  return score;
}

function coverageOf(reads) {
  const rows = [...GENOME].map((base, at) => ({ reference: 'g', position: at + 1, base }));
  for (const row of rows) Object.assign(row, { depth: 0, forward: 0, reverse: 0, errors: 0 });
  for (const { position, strand, bases } of reads) {
    [...(strand === 'F' ? bases : reverseComplement(bases))].forEach((base, along) => {
      const row = rows[position - 1 + along];
      row.depth++;
      row[strand === 'F' ? 'forward' : 'reverse']++;
      row.errors += mismatches(base, row.base);
    });
  }
  return rows;
}

needs('shared')("the vendor's phiX reads get the vendor's position and strand", () => {
  const vendor = alignedRows(DATA, 'vendor-outputs/s_5_0001_realign.txt').filter((row) => row[2] === '1');
  const { out } = analysed(['5:READS r.fa', 'ANALYSIS default', `GENOME_FILE ${DATA}/genomes/phiX174.fa`], {
    'r.fa': fasta(vendor.map(([bases]) => bases.replaceAll('.', 'N'))),
  });
  const ours = alignedRows(out, 's_5_0001_realign.txt');
  expect([vendor.length, ours.length]).toEqual([1000, 1000]);
  const same = vendor.filter((row, read) => [0, 3, 4].every((field) => row[field] === ours[read][field]));
  expect(same.length).toBeGreaterThanOrEqual(990);
  // This one runs over the origin.
  expect(same.map((row) => row[3])).toContain('5371');
});

needs('samtools')('ANALYSIS default places, scores and covers as the truth has it', async () => {
  const tiles = tilesOf(2, 2, 1500);
  const { out } = analysed([...DEFAULT, 'EXPORT bam'], { ...REFERENCE, ...qseqFiles(1, tiles) });
  const passing = tiles.map((reads) => reads.filter(({ passed }) => passed));
  const line = ({ bases, position, strand }) =>
    [bases.replace('N', '.'), 1, position, strand, GENOME.substr(position - 1, 30)].join();
  const found = (kind) => alignedRows(out, `s_1_0002_${kind}.txt`).map((row) => [row[0], ...row.slice(2, 6)].join());
  for (const kind of ['align', 'prealign', 'qalign']) expect(found(kind)).toEqual(tiles[1].map(line));
  expect(found('realign')).toEqual(passing[1].map(line));
  expect(textOf(out, 's_1_0002_realign.txt')).toContain('#SEQ_LENGTH 30\n');

  for (const [kind, scored, reads] of [
    ['score', 'align', tiles[1]],
    ['rescore', 'realign', passing[1]],
  ]) {
    const { totalScore } = await checkScore(join(out, `s_1_0002_${kind}.txt`), reads);
    expect(totalScore).toBe(alignedRows(out, `s_1_0002_${scored}.txt`).reduce((sum, row) => sum + Number(row[1]), 0));
  }
  // The second pass has learnt that a mismatch in a late cycle means less.
  const prealigned = alignedRows(out, 's_1_0002_prealign.txt');
  const withErrorIn = (from) => {
    const scores = tiles[1].flatMap(({ bases, truth }, read) =>
      !bases.includes('N') && mismatches(bases, truth) === 1 && bases.substr(from, 8) !== truth.substr(from, 8)
        ? Number(prealigned[read][1])
        : [],
    );
    return scores.reduce((sum, score) => sum + score) / scores.length;
  };
  expect(withErrorIn(22)).toBeGreaterThan(withErrorIn(0) + 50);

  expect(tableOf(out, 's_1_cov.txt')).toEqual(coverageOf(passing.flat()));
  const records = checkBam(join(out, 's_1.bam'), REFERENCE['refs/g.fa'], ['g:100-200']);
  expect(records.map((row) => Number(row[3]))).toEqual(
    tiles.flatMap((reads) => reads.map(({ position }) => position)).sort((a, b) => a - b),
  );
});

needs('samtools')('a read runs over the origin of a circle, and of nothing else', () => {
  const across = GENOME.slice(-12) + GENOME.slice(0, 18);
  const { out } = analysed(
    ['12:READS r.fa', 'ANALYSIS default', 'GENOME_FILE refs/g.fa', '2:GENOME_CIRCULAR no', 'EXPORT bam'],
    { ...REFERENCE, 'r.fa': fasta([across, reverseComplement(across), '', GENOME.slice(50, 70)]) },
  );
  const rows = (lane) => alignedRows(out, `s_${lane}_0001_align.txt`).map((row) => row.slice(1, 5).join(' '));
  expect(rows(1)).toEqual(['15000 1 2989 F', '15000 1 2989 R', '0 0', '10000 1 51 F']);
  expect(parseInt(rows(2)[0])).toBeLessThan(9000);
  const depths = tableOf(out, 's_1_cov.txt').map(({ depth, errors }) => `${depth}/${errors}`);
  expect([2987, 2988, 2999, 0, 17, 18].map((at) => depths[at])).toEqual(['0/0', '2/0', '2/0', '2/0', '2/0', '0/0']);
  const records = checkBam(join(out, 's_1.bam'), REFERENCE['refs/g.fa'], ['g:2990-3000']);
  expect(records.map((row) => row[5])).toEqual(['20M', '12M18S', '12M18S', '*']);
});

test('the ELAND modes score their unique hits over the whole read', async () => {
  const [reads] = tilesOf(3, 1, 600, undefined, 0.08);
  const { out } = analysed(
    ['EXPT_DIR in', 'ELAND_GENOME refs/g.fa', '1:ANALYSIS eland', '2:ANALYSIS eland_extended', 'ELAND_SEED_LENGTH 24'],
    {
      ...REFERENCE,
      ...qseqFiles(1, [reads]),
      ...qseqFiles(2, [reads]),
    },
  );
  const isFound = ({ bases, truth }) => mismatches(bases.slice(0, 24), truth) <= 2;
  const split = (some) => [some.filter(isFound), some.filter((read) => !isFound(read))];
  expect(split(reads)[1].length).toBeGreaterThan(10);
  for (const lane of [1, 2]) {
    await checkScore(join(out, `s_${lane}_0001_score.txt`), ...split(reads));
    await checkScore(join(out, `s_${lane}_0001_rescore.txt`), ...split(reads.filter(({ passed }) => passed)));
  }
});

test('each read of a pair has its own scores and its own quality table', async () => {
  const run = simulatedRun('--paired', '--lanes', '1', '--tiles', '1');
  gerald(run, 'run', 'config.txt', 'OUT_DIR=out');
  const calls = rowsOf(run, 'Data/Intensities/BaseCalls/s_1_0001_seq.txt');
  for (const read of [1, 2]) {
    const exported = rowsOf(run, `out/s_1_${read}_export.txt`);
    const reads = rowsOf(run, 'truth/s_1_0001_truth.txt').map((row, cluster) => ({
      truth: row[4 + 3 * read],
      bases: calls[cluster][4].substr(36 * (read - 1), 36).replaceAll('.', 'N'),
    }));
    const parts = [true, false].map((wanted) =>
      reads.filter((_, cluster) => (exported[cluster][12] !== '') === wanted),
    );
    expect(await checkScore(join(run, `out/s_1_${read}_0001_score.txt`), ...parts)).toMatchObject({ read });
    expect(textOf(run, `out/s_1_${read}_qtable.txt`)).toContain('raw qualities are kept');
  }
});

function tagRun(seed, count, length, clusters) {
  const random = new Random(seed);
  const tags = Array.from({ length: count }, () => `CATG${randomBases(random, length - 4)}`);
  const sourceOf = (source) => {
    const tag = Math.floor(count * source.uniform() ** 4);
    return { tag, truth: tags[tag] };
  };
  return { tags, tiles: tilesOf(seed, 2, clusters, sourceOf, 0.02) };
}

test('monotemplate counts each template, and its errors in each cycle', () => {
  const { tags, tiles } = tagRun(4, 7, 30, 700);
  const { out } = analysed(['EXPT_DIR in', 'ANALYSIS monotemplate', 'GENOME_FILE mono.txt', 'READ_LENGTH 25'], {
    'mono.txt': `${tags.join('\n')}\n`,
    ...qseqFiles(1, tiles),
  });
  const passing = tiles.flat().flatMap((read) => (read.passed ? { ...read, bases: read.bases.slice(0, 25) } : []));
  const percent = (part, whole) => expect.closeTo((100 * part) / whole, 2);
  expect(tableOf(out, 's_1_tag_counts.txt')).toEqual(
    tags.map((sequence, tag) => {
      const own = passing.filter((read) => read.tag === tag);
      const errors = own.map(({ bases }) => mismatches(bases, sequence));
      const called = own.reduce((sum, { bases }) => sum + bases.replace('N', '').length, 0);
      return {
        tag: `tag_${tag + 1}`,
        sequence,
        reads: own.length,
        percent: percent(own.length, passing.length),
        ...Object.fromEntries([0, 1, 2].map((n) => [`errors_${n}`, errors.filter((count) => count === n).length])),
        errors_3_or_more: errors.filter((count) => count > 2).length,
        error_percent: percent(
          errors.reduce((sum, count) => sum + count),
          called,
        ),
      };
    }),
  );
  expect(tableOf(out, 's_1_template_errors.txt')).toEqual(
    tags.flatMap((sequence, tag) =>
      [...sequence.slice(0, 25)].map((base, cycle) => {
        const calls = passing.filter((read) => read.tag === tag).map(({ bases }) => bases[cycle]);
        const [reads, blanks] = [calls.length, tally(calls).N ?? 0];
        const errors = mismatches(calls, base.repeat(reads));
        const rate = percent(errors, reads - blanks);
        return { tag: `tag_${tag + 1}`, cycle: cycle + 1, base, reads, errors, blanks, error_percent: rate };
      }),
    ),
  );
  expect(readdirSync(out).filter((name) => /cov|qcal/.test(name))).toEqual([]);
});

test('expression counts 100,000 tags', () => {
  const { tags, tiles } = tagRun(5, 100_000, 30, 2000);
  const { out } = analysed(['EXPT_DIR in', 'ANALYSIS expression', 'GENOME_FILE tags.txt'], {
    'tags.txt': tags.map((tag, index) => `${tag}\tgene${index}\n`).join(''),
    ...qseqFiles(1, tiles),
  });
  const counts = tally(tiles.flat().flatMap(({ tag, passed }) => (passed ? tag : [])));
  expect(Object.keys(counts).length).toBeGreaterThan(2000);
  const found = linesOf(out, 's_1_tag_counts.txt').slice(5);
  expect(found).toHaveLength(100_000);
  expect(found.filter((line, tag) => !line.startsWith(`gene${tag}\t${tags[tag]}\t${counts[tag] ?? 0}\t`))).toEqual([]);
  expect(readdirSync(out).filter((name) => /cov|qcal|qalign|template/.test(name))).toEqual([]);
  expect(fastqOf(out, 's_1_sequence.txt')[0].qualities).toBe('h'.repeat(30));
});

test('a tag matches from its first base, forward, and a tie counts for none', () => {
  const [a, b] = [GENOME.slice(0, 24), GENOME.slice(100, 120)];
  const { out, stderr } = analysed(['READS r.fa', 'ANALYSIS expression', 'GENOME_FILE t'], {
    t: `${a} a\n${b} b\n${b} twin\n`,
    'r.fa': fasta([a.slice(0, 20), a.slice(2, 22), reverseComplement(a.slice(0, 20)), b]),
  });
  expect(tableOf(out, 's_1_tag_counts.txt').map((row) => row.errors_0)).toEqual([1, 0, 0]);
  expect(alignedRows(out, 's_1_0001_realign.txt')[3].slice(2)).toEqual(['2']);
  expect(stderr).toContain('1 of the tags repeat another');
});

test('a read that fits a contaminant better than the reference is filtered out', async () => {
  const adaptor = randomBases(new Random(6), 40);
  const changed = (bases, ...cycles) => misread(new Random(7), bases, (cycle) => Number(cycles.includes(cycle)));
  // The second contaminant is two mismatches from the reference.
  const [near, contaminant] = [GENOME.slice(500, 530), changed(GENOME.slice(500, 530), 3, 20)];
  const kept = [GENOME.slice(0, 30), near, changed(near, 3)];
  const dropped = [adaptor.slice(5, 35), reverseComplement(changed(adaptor.slice(0, 30), 9, 10)), contaminant];
  const reads = [...kept, ...dropped].map((bases) => ({ bases }));
  const { out } = analysed(
    [
      ...DEFAULT,
      'ELAND_GENOME refs/g.fa',
      '2:ANALYSIS eland',
      '3:ANALYSIS eland_extended',
      'CONTAM_FILE c.txt',
      '3:CONTAM_DIR other',
    ],
    {
      ...REFERENCE,
      'refs/c.txt': `${adaptor} adaptor\n${contaminant}\n`,
      'other/c.txt': `>adaptor\n${adaptor}\n>contaminant_2\n${contaminant}\n`,
      ...Object.assign(...[1, 2, 3].map((lane) => qseqFiles(lane, [reads]))),
    },
  );
  for (const lane of [1, 2, 3]) {
    expect(fastqOf(out, `s_${lane}_sequence.txt`).map(({ bases }) => bases)).toEqual(kept);
    expect(tableOf(out, `s_${lane}_0001_contam.txt`)).toMatchObject([
      { bases: dropped[0], contaminant: 'adaptor', mismatches: 0 },
      { bases: dropped[1], contaminant: 'adaptor', mismatches: 2 },
      { bases: dropped[2], contaminant: 'contaminant_2', mismatches: 0, reference_mismatches: 2 },
    ]);
    const { outcomes } = await readScore(join(out, `s_${lane}_0001_rescore.txt`));
    expect(outcomes).toEqual({ unique: 3, ambiguous: 0, unmatched: 0, contaminant: 3 });
  }
  expect(alignedRows(out, 's_1_0001_realign.txt').map(([bases]) => bases)).toEqual(kept);
  expect(rowsOf(out, 's_3_export.txt').map((row) => row[21])).toEqual([...'YYYNNN']);

  writeFileSync(join(out, '../refs/c.txt'), `${adaptor}\n`);
  expect(searches(gerald(out, 'make'))).toEqual([]);
  expect(fastqOf(out, 's_1_sequence.txt')).toHaveLength(4);
});

test('bad tiles and lanes are aligned and left out, and naming them reruns no alignment', () => {
  const tiles = tilesOf(8, 4, 400);
  const { out } = analysed([...DEFAULT, 'ELAND_GENOME refs/g.fa', '2:ANALYSIS eland_extended', 'BAD_TILES s_1_0002'], {
    ...REFERENCE,
    ...qseqFiles(1, tiles),
    ...qseqFiles(2, tiles),
  });
  const covers = (...good) =>
    expect(tableOf(out, 's_1_cov.txt')).toEqual(
      coverageOf(good.flatMap((tile) => tiles[tile - 1]).filter(({ passed }) => passed)),
    );
  covers(1, 3, 4);
  expect(alignedRows(out, 's_1_0002_realign.txt')).toHaveLength(320);
  expect(fastqOf(out, 's_1_sequence.txt')).toHaveLength(4 * 320);
  expect(gerald(out, 'make', 'BAD_TILES=').ran).toEqual(['s_1_cov.txt']);
  covers(1, 2, 3, 4);

  // Tile 3 is in the sample that the qualities are calibrated on.
  const sampled = gerald(out, 'make', 'BAD_TILES=s_1_0003 s_2_3 s_2_0009');
  expect(searches(sampled)).toEqual([]);
  expect(sampled.stderr).toContain('BAD_TILES names s_2_0009, which the input does not have');
  for (const lane of [1, 2]) expect(linesOf(out, `s_${lane}_qtable.txt`)[1]).toBe('# tiles: 2');
  covers(1, 2, 4);
  expect(searches(gerald(out, 'make', 'BAD_LANES=1 s_2'))).toEqual([]);
  covers();
});

test('a preview is reused whole, and -j changes no byte', () => {
  const config = [...DEFAULT, '2:ANALYSIS monotemplate', '2:GENOME_FILE t', 'CONTAM_FILE t', 'OUT_DIR out'];
  const files = {
    ...REFERENCE,
    'refs/t': `${GENOME.slice(0, 30)}\n${GENOME.slice(40, 70)}\n`,
    'config.txt': config.join('\n'),
    ...qseqFiles(1, tilesOf(9, 6, 450)),
    ...qseqFiles(2, tilesOf(10, 2, 50)),
  };
  const [folder, other] = [scratchFolder(files), scratchFolder(files)];
  const preview = gerald(folder, 'run', 'config.txt', '-j3', 'TILE=s_[12]_0001');
  expect(readdirSync(join(folder, 'out/preview')).sort()).toEqual([
    's_1_cov.txt',
    's_1_sequence.txt',
    's_2_sequence.txt',
    's_2_tag_counts.txt',
    's_2_template_errors.txt',
  ]);
  expect(existsSync(join(folder, 'out/s_1_0003_align.txt'))).toBe(false);
  const previewed = textOf(folder, 'out/preview/s_1_sequence.txt');
  expect(gerald(folder, 'run', 'config.txt', '-j3').ran.filter((name) => preview.ran.includes(name))).toEqual([]);
  expect(textOf(folder, 'out/s_1_sequence.txt').startsWith(previewed)).toBe(true);
  gerald(other, 'run', 'config.txt', '-j1');
  expect(snapshot(join(folder, 'out'))).toEqual(snapshot(join(other, 'out')));
});

test('names stay text in headers and tables', () => {
  const names = ['=cmd|x', '"=1+1"', '<script>a</script>', "@β'(1)", '-1:2'];
  const entries = names.map((name, entry) => `>${name} more\n${GENOME.substr(100 * entry, 30)}\n`).join('');
  const file = '=<script>\n#"g".fa';
  const reads = [...names.keys(), 9].map((entry) => `>=read\n${GENOME.substr(100 * entry, 30)}\n`).join('');
  const folder = scratchFolder({
    [file]: entries,
    'c.txt': `${GENOME.substr(900, 30)} +<script>\n`,
    'r.fa': reads,
    'config.txt': '12:READS r.fa\n1:ANALYSIS default\n2:ANALYSIS monotemplate\nCONTAM_FILE c.txt\nOUT_DIR out\n',
  });
  gerald(folder, 'run', 'config.txt', '--GENOME_FILE', file);
  const out = join(folder, 'out');
  expect(linesOf(out, 's_1_0001_align.txt')[0]).toBe('#GENOME_FILE =<script>_#"g".fa');
  expect(alignedRows(out, 's_1_0001_realign.txt').map((row) => row.length)).toEqual(Array(5).fill(7));
  expect(tableOf(out, 's_2_tag_counts.txt').map(({ tag, reads }) => [tag, reads])).toEqual(
    names.map((name) => [name[0] === '<' ? name : `'${name}`, 1]),
  );
  expect(tally(tableOf(out, 's_1_cov.txt').map(({ reference, depth }) => `${reference} ${depth}`))).toEqual(
    Object.fromEntries(['_cmd|x', '_=1+1_', '_script_a_/script_', "'@___1_", "'-1:2"].map((name) => [`${name} 1`, 30])),
  );
  expect(tableOf(out, 's_1_0001_contam.txt')).toMatchObject([{ read: "'=read", contaminant: "'+<script>" }]);
});

test.each([
  [['ANALYSIS default'], 2, 'config.txt:2: error: ANALYSIS default needs GENOME_FILE'],
  [['ANALYSIS default', 'GENOME_DIR refs', 'GENOME_FILE t'], 2, 'refs/t is not a file'],
  [['ANALYSIS monotemplate', 'GENOME_FILE t'], 1, "tag_2 has 8 bases, fewer than a read's 30; lengthen it, or cut"],
  [['ANALYSIS default', 'GENOME_FILE refs/g.fa', 'CONTAM_FILE t'], 1, 'contaminant_2 has 8 bases'],
  [['ANALYSIS sequence', 'QCAL_SOURCE auto4'], 2, 'the control lane, 4, has no input'],
  [['ANALYSIS sequence', 'QTABLE_PATH t'], 1, 't:1: the file does not start with "#gerald-qtable 1"'],
])('%j is refused', (lines, status, message) => {
  const files = { ...REFERENCE, t: `${GENOME.slice(0, 40)}\nACGTACGT\n`, 'r.fa': fasta([GENOME.slice(0, 30)]) };
  expect(analyse(['READS r.fa', ...lines], files)).toMatchObject({ status, stderr: expect.stringContaining(message) });
});

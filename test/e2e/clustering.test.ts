import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { Random } from '../../stages/simulation/random.js';
import { linesOf, needs, rowsOf, scratchFolder, textOf } from '../support/environment.js';
import { gerald, tryGerald } from '../support/gerald.js';
import { hitLines, randomHits, shellRows, wigRows } from '../support/hits.js';

const MIR_27A = 'hsa-mir-27a MI0000085 Homo sapiens miR-27a stem-loop';
const THREE_READS = [
  { start: 19, bases: 'CTGCTTGTGAGCAGGT' },
  { start: 10, bases: 'AGGGCTTAGCTGCTTGTGAGCAT' },
  { start: 10, bases: 'AGGGCTTAGCTGCTTGTGAGC' },
].map((hit) => ({ ...hit, reference: MIR_27A, mismatches: 1 }));
const CLUSTER = ['cluster', '--input', 'hits.txt', '--output', 'out.txt'];

test("three reads give the figures of the manual's overl_5, under its headings", () => {
  const folder = scratchFolder({ 'hits.txt': hitLines(THREE_READS) });
  expect(gerald(folder, ...CLUSTER).stdout).toContain('Reads in reported clusters: 3\n');
  expect(rowsOf(folder, 'out.txt').map((row) => row.join('|'))).toEqual([
    'query_id|count|mean_length|mean_ambiguity|reference_id|strand|start|end|mean_start|std_start|mean_end|std_end|std_length|mean_mismatches|sequence',
    `overl_0|3|20.0|1.0|${MIR_27A}|F|10|34|13.0|5.20|32.0|2.00|3.61|1.0|AGGGCTTAGCTGCTTGTGAGC`,
  ]);
  expect(readdirSync(folder).sort()).toEqual(['hits.txt', 'out.txt']);
});

test("each flag of the manual's longest call takes effect, and the 5' end of R is the right-hand one", () => {
  const pile = (start, changes, lengths = [20, 20]) =>
    lengths.map((length) => ({ start, count: 5, bases: 'A'.repeat(length), ...changes }));
  const raggedLeft = (start, strand, shift) => [
    ...pile(start, { strand }, [20 + shift]),
    ...pile(start + shift, { strand }, [20]),
  ];
  const folder = scratchFolder({
    'hits.txt': hitLines([
      ...[...pile(100), ...pile(200, {}, [16, 16]), ...pile(300, {}, [33, 33]), ...pile(400, { mismatches: 2 })],
      ...[
        ...pile(500, { count: 4 }),
        ...pile(600, {}, [17, 17]),
        ...pile(700, {}, [31, 31]),
        ...pile(800, {}, [18, 30]),
      ],
      ...[...raggedLeft(900, 'F', 4), ...raggedLeft(1000, 'R', 4), ...raggedLeft(1100, 'R', 10)],
      ...pile(1200, { strand: 'R' }, [20, 24]),
    ]),
    'more.txt': hitLines([...pile(2000, { places: 2 }), ...pile(2100, { places: 3 })]),
  });
  const limits =
    '--input more.txt --min_length 17 --max_length 32 --max_mm 1 --strand RF --threshold 3 --min_count 10 --min_clusterlength 18 --max_clusterlength 30 --max_5_smear 1.5 --max_3_smear 4.5 --max_ambiguity 2 --tempdir .';
  const run = (words) => {
    const { stdout } = gerald(folder, ...CLUSTER, ...words.split(' '));
    return [
      rowsOf(folder, 'out.txt')
        .slice(1)
        .map((row) => row[6])
        .join(' '),
      stdout.match(/(?<=^(Ignored|Left out).*: )\d+/gm).join(' '),
    ];
  };
  expect(run(limits)).toEqual(['100 2000 1000', '0 10 10 10 10 1 1 1 2 2']);
  expect(run('--strand R')[0]).toBe('1000 1100 1200');
  expect(run('--threshold 11')[0]).toBe('');
  expect(run('--threshold 20 --window 150 --step 50 --strand R')[0]).toBe('1000');
});

test('a mistake is named, and leaves the old output as it was', () => {
  const good = hitLines(THREE_READS);
  const folder = scratchFolder({ 'hits.txt': good, 'bad.txt': good.replace('F\t10', 'X\t10'), 'out.txt': 'old' });
  for (const [words, message] of [
    ['--input bad.txt', 'bad.txt:2: the strand is neither F nor R'],
    ['--input none.txt', 'none.txt: no such file'],
    ['--input ./hits.txt', 'named twice'],
    ['--output hits.txt', 'hits.txt is an input'],
    ['--output .', 'not a plain file'],
    ['--threshold 0', '--threshold'],
    ['--max_5_smear 1,5', 'decimal point'],
    ['--min_length 30 --max_length 20', '--min_length is above --max_length'],
    ['--window 5 --step 6', '--step is above --window'],
    ['--step 6', '--step needs --window'],
    ['--tempdir nowhere', '--tempdir takes a folder'],
  ]) {
    const { status, stderr } = tryGerald(folder, [...CLUSTER, ...words.split(' ')]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  }
  expect([readdirSync(folder).length, textOf(folder, 'out.txt'), textOf(folder, 'hits.txt')]).toEqual([3, 'old', good]);
});

function withTracks(...words) {
  const hits = randomHits(new Random(3), 3000, 9000);
  const folder = scratchFolder({ 'hits.txt': hitLines(hits), sizes: 'chr1\t9500\nchr10\t9500\nchr2\t9500\n' });
  gerald(folder, 'tracks', '--input', 'hits.txt', '--output', 'out', ...words);
  return { folder, hits };
}

test('BED has a line for each read, counted from 0, and a name stays inside its quotes', () => {
  const hits = [
    { start: 23, bases: 'A'.repeat(15), strand: 'R', mismatches: 2, count: 2, reference: 'chr22 and more' },
    { start: 990, bases: 'A'.repeat(20), places: 4, reference: '#1' },
  ];
  const folder = scratchFolder({ 'hits.txt': hitLines(hits) });
  gerald(folder, 'tracks', 'hits.txt', '--output', 'out', '--name', 'a" url="<b>\nc');
  expect(linesOf(folder, 'out.bed')).toEqual([
    'track name="a_ url=__b_ c reads" description="a_ url=__b_ c" useScore=1',
    '_#1\t989\t1009\tid:2\t250\t+',
    ...Array(2).fill('chr22\t22\t37\tid:1\t600\t-'),
  ]);
  expect(linesOf(folder, 'out.wig')).toEqual([
    'track type=wiggle_0 name="a_ url=__b_ c coverage" description="a_ url=__b_ c" visibility=full',
    ...['variableStep chrom=_#1 span=1000', '1\t1', '1001\t1', 'variableStep chrom=chr22 span=1000', '1\t2'],
  ]);
});

needs('bedtools')("bedtools' coverage of the BED file is the WIG file", () => {
  const { folder } = withTracks('--span', '1');
  expect(wigRows(linesOf(folder, 'out.wig'))).toEqual(
    shellRows(folder, 'bedtools genomecov -dz -i out.bed -g sizes').map(([name, at, reads]) => [
      name,
      at,
      `${+at + 1}`,
      reads,
    ]),
  );
  gerald(folder, 'tracks', '--input', 'hits.txt', '--output', 'out', '--span', '25');
  const bins = shellRows(
    folder,
    'bedtools makewindows -g sizes -w 25 | bedtools coverage -sorted -counts -a - -b out.bed',
  );
  expect(wigRows(linesOf(folder, 'out.wig'))).toEqual(bins.filter((row) => row[3] !== '0'));
});

needs('bedtools')('the clusters are the reads on the stretches that bedtools finds, by base and by window', () => {
  const { folder } = withTracks();
  for (const [strand, sign] of ['F+', 'R-']) {
    const reads = `<(awk '$6 == "${sign}"' out.bed)`;
    for (const [words, depths] of [
      ['', `bedtools genomecov -bg -strand ${sign} -i out.bed -g sizes`],
      [
        '--window 30 --step 10',
        `bedtools makewindows -g sizes -w 30 -s 10 | bedtools coverage -counts -a - -b ${reads}`,
      ],
    ]) {
      gerald(folder, ...CLUSTER, ...`--threshold 5 --strand ${strand} ${words}`.trim().split(' '));
      const figures = `bedtools map -a - -b ${reads} -c 2,2,3 -o count,min,max`;
      const stretches = shellRows(folder, `${depths} | awk '$4 >= 5' | bedtools merge | ${figures}`);
      expect(stretches.length).toBeGreaterThan(50);
      expect(
        rowsOf(join(folder, 'out.txt'))
          .slice(1)
          .map((row) => [row[4].split(' ')[0], row[1], `${row[6] - 1}`, row[7]]),
      ).toEqual(stretches.map(([name, , , ...rest]) => [name, ...rest]));
    }
  }
});

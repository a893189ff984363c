import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { Random } from '../../stages/simulation/random.js';
import { linesOf, needs, rowsOf, runProgram, scratchFolder, textOf } from '../support/environment.js';
import { gerald, tryGerald } from '../support/gerald.js';
import { fastaText, reverseComplement } from '../support/sequences.js';

const random = new Random(5);
const filler = (length) => Array.from({ length }, () => 'ACGT'[random.below(4)]).join('');

// Two members of a family, which differ in their last base, and one that is not expressed.
const MATURE = {
  'abc-let-7a': 'TGAGGTAGTAGGTTGTATAGTT',
  'abc-let-7b': 'TGAGGTAGTAGGTTGTATAGTC',
  'xyz-miR-1': 'TGGAATGTAAAGAAGTATGTAT',
};
const [LET_7A, LET_7B, MIR_1] = Object.values(MATURE);
const STAR = reverseComplement(LET_7A).replace('CAAC', 'CTTC');
const HAIRPIN = `GCGGC${LET_7A}AAGAAAAGAA${STAR}GCCGC`;
/** let-7a's hairpin is on the reverse strand at 3001, so that the miRNA is at 3038. let-7a again at 1001, and let-7b at 2001. */
const GENOME = [
  filler(1000),
  LET_7A,
  filler(978),
  LET_7B,
  filler(978),
  reverseComplement(HAIRPIN),
  filler(2500),
  MIR_1,
].join('');

/** Each read is its count, its bases, and places as [entry, strand, position, mismatches]. */
function hitsText(...reads) {
  const lines = reads.flatMap(([count, bases, ...places], id) =>
    places.map(([entry, strand, position, mismatches = 0]) =>
      [`${id + 1}||Count=${count}`, bases, entry, places.length, mismatches, strand, position].join('\t'),
    ),
  );
  return lines.map((line) => `${line}\n`).join('');
}

const [STEM, EDITED] = [LET_7A.slice(0, 20), LET_7A.replace('TTGT', 'TCGT')];
const READS = [
  [100, LET_7A, ['chr', 'F', 1001], ['chr', 'R', 3038]],
  [7, STEM, ['chr', 'F', 1001], ['chr', 'F', 2001], ['chr', 'R', 3040]],
  [20, LET_7B, ['chr', 'F', 2001]],
  [6, STAR, ['chr', 'R', 3006]],
  [3, reverseComplement(LET_7B), ['chr', 'R', 2001]],
  [4, EDITED, ['chr', 'F', 1001, 1], ['chr', 'R', 3038, 1]],
];

function workspace(files = {}) {
  return scratchFolder({
    'genome.fa': fastaText({ chr: GENOME }),
    'mature.fa': fastaText(MATURE).replaceAll('T', 'U'),
    'hairpin.fa': fastaText({ 'abc-let-7a-2 stem-loop': HAIRPIN }),
    'liver_against_genome_ambiguous.txt': hitsText(...READS),
    'empty.txt': '',
    ...files,
  });
}

const ON_GENOME = ['--reference', 'genome.fa', '--output', 'out', 'liver_against_genome_ambiguous.txt'];
const WITH_MATURE = [...ON_GENOME, '--mature', 'mature.fa'];
const sheet = (folder, name) => linesOf(folder, 'out', name).map((line) => line.replaceAll('\t', ' '));

test.each([
  ['share', 107.5, 23.5, '140 124 7 0 3 6'],
  ['each', 111, 27, '140 124 7 0 3 6'],
  ['drop', 104, 20, '140 124 0 7 3 6'],
])("a family's reads are counted by the rule %s, and two copies of one miRNA are no ambiguity", (rule, a, b, fates) => {
  const folder = workspace();
  gerald(folder, 'count', ...WITH_MATURE, 'none=empty.txt', '--ambiguous', rule);
  expect(sheet(folder, 'raw.tsv')).toEqual([
    'miRNA liver none',
    `abc-let-7a ${a} 0`,
    `abc-let-7b ${b} 0`,
    'xyz-miR-1 0 0',
  ]);
  expect(sheet(folder, 'summary.tsv').slice(1)).toEqual([`liver ${fates}`, 'none 0 0 0 0 0 0']);
});

test('a genome without mature miRNAs is counted by locus, with the arms of a hairpin apart', () => {
  const folder = workspace();
  gerald(folder, 'count', ...ON_GENOME);
  expect(sheet(folder, 'raw.tsv')).toEqual([
    'Locus liver',
    'chr:1001-1022:+ 54.333',
    'chr:2001-2022:+ 22.333',
    'chr:3006-3027:- 6',
    'chr:3038-3059:- 54.333',
  ]);
});

test('a read may start 2 bases before a mature miRNA and end 5 after it, on either strand', () => {
  const shifted = (shift, count) => [
    [count, GENOME.substr(2000 + shift, 22), ['chr', 'F', 2001 + shift]],
    [count, reverseComplement(GENOME.substr(3037 - shift, 22)), ['chr', 'R', 3038 - shift]],
  ];
  const folder = workspace({
    'liver_against_genome_ambiguous.txt': hitsText(
      ...[-3, -2, 5, 6].flatMap((shift, index) => shifted(shift, 10 ** index)),
    ),
  });
  gerald(folder, 'count', ...WITH_MATURE, '--species', 'abc');
  expect(sheet(folder, 'raw.tsv').slice(1)).toEqual(['abc-let-7a 110', 'abc-let-7b 110']);
});

test('hits that do not fit are refused with their line, and leave nothing', () => {
  const lines = hitsText(...READS).split('\n');
  const folder = workspace({
    'foreign.txt': hitsText([1, LET_7A, ['chrX', 'F', 1]]),
    'past.txt': hitsText([1, LET_7A, ['chr', 'F', GENOME.length]]),
    'shuffled.txt': [lines[0], lines[2], lines[1]].join('\n'),
  });
  for (const [files, message] of [
    [['foreign.txt'], 'foreign.txt:1: chrX is not in the reference'],
    [['past.txt'], 'past.txt:1: the hit ends past the end of chr'],
    [['shuffled.txt'], 'shuffled.txt:3: the hits of read 1 are not on adjacent lines'],
    [['empty.txt', './empty.txt'], 'named twice'],
    [['--count-by', 'mature'], 'needs --mature'],
  ]) {
    expect(tryGerald(folder, ['count', ...ON_GENOME, ...files])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  }
  expect(readdirSync(join(folder, 'out'))).toEqual([]);
});

test('a command does not write over its input', () => {
  const folder = workspace({ 'scaled.tsv': 'x\ta\nm\t1\n' });
  expect(tryGerald(folder, ['normalise', '--output', '.', 'scaled.tsv']).stderr).toContain('scaled.tsv is an input');
  expect(textOf(folder, 'scaled.tsv')).toBe('x\ta\nm\t1\n');
});

const PROFILE_READS = [
  `.....UGAGGUAGUAGGUUGUAUAG${'.'.repeat(39)} 3 7`,
  `.....UGAGGUAGUAGGUUGUAUAGUU${'.'.repeat(37)} 2 100`,
  `.....UGAGGUAGUAGGUcGUAUAGUU${'.'.repeat(37)} 2 4`,
  `${'.'.repeat(37)}${STAR.replaceAll('T', 'U')}..... 1 6`,
];

test('a profile stacks both arms on a known precursor, on the reverse strand too', () => {
  const folder = workspace();
  gerald(
    folder,
    'profile',
    ...WITH_MATURE,
    '--mirnas',
    'ABC-let-7a',
    '--precursors',
    'hairpin.fa',
    '--fold-program',
    'gerald',
  );
  const profiles = textOf(folder, 'out/profiles.txt').replaceAll('\t', ' ').trim().split('\n\n');
  expect(profiles).toHaveLength(2);
  const [name, mirna, fold, sequence, ...reads] = profiles[1].split('\n');
  expect([name, mirna]).toEqual(['>abc-let-7a-2', `.....${'='.repeat(22)}${'.'.repeat(37)} abc-let-7a`]);
  expect(fold).toMatch(/^[(.]{27}\.{10}[).]{27} \(-\d\d\.\d\d\) gerald$/);
  expect(sequence).toBe(`${HAIRPIN.replaceAll('T', 'U')} places liver`);
  expect(reads).toEqual(PROFILE_READS);
});

test('with no precursor given, the hairpin is cut out of the genome, once for both arms', () => {
  const folder = workspace();
  gerald(folder, 'profile', ...ON_GENOME, '--mirnas', 'chr:30*', '--fold-program', 'gerald');
  const text = textOf(folder, 'out/profiles.txt');
  expect(text.match(/^>/gm)).toHaveLength(1);
  expect(text).toContain(HAIRPIN.replaceAll('T', 'U'));
});

test('reads that were mapped to mature miRNAs are stacked on the hairpin that holds them', () => {
  const folder = workspace({
    'arms.fa': fastaText({ 'abc-5p': LET_7A, 'abc-3p': STAR }),
    'hits.txt': hitsText([100, LET_7A, ['abc-5p', 'F', 1]], [6, STAR, ['abc-3p', 'F', 1]]),
  });
  gerald(
    folder,
    'profile',
    '--reference',
    'arms.fa',
    '--precursors',
    'hairpin.fa',
    '--mirnas',
    'abc-5p',
    '--output',
    'out',
    'hits.txt',
  );
  expect(sheet(folder, 'profiles.txt').slice(-3, -1)).toEqual([
    PROFILE_READS[1].replace(' 2 ', ' 1 '),
    PROFILE_READS[3],
  ]);
});

test('a name that is in no row is met with the nearest', () => {
  const { status, stderr } = tryGerald(workspace(), ['logo', ...WITH_MATURE, '--mirnas', 'abc-let7b']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('the nearest name is abc-let-7b')]);
});

test('RNAfold folds when it is installed, and its absence or failure is explained', () => {
  const script = (output) =>
    `#!/bin/sh\n[ "$1" = --version ] && echo 'RNAfold 9.9' && exit\nread bases\necho $bases\necho '${output}'\n`;
  const folder = workspace({
    'a.fa': '>a\nGGGAAATCC\n',
    'good/RNAfold': script('((.....)) ( -1.20)'),
    'bad/RNAfold': script('(...) ( -1.20)'),
  });
  for (const kind of ['good', 'bad']) chmodSync(join(folder, kind, 'RNAfold'), 0o755);
  const fold = (path, ...words) => tryGerald(folder, ['fold', 'a.fa', ...words], { env: { PATH: join(folder, path) } });
  expect(fold('good').stdout).toBe('>a\nGGGAAAUCC\n((.....)) ( -1.20)\n');
  expect(fold('good', '--fold-program', 'gerald').stdout).toBe('>a\nGGGAAAUCC\n......... (  0.00)\n');
  expect(fold('none').stdout).toBe('>a\nGGGAAAUCC\n......... (  0.00)\n');
  expect(fold('none', '--fold-program', 'rnafold').stderr).toContain('RNAfold: it is not installed');
  expect(fold('bad').stderr).toContain('does not hold one structure for each sequence');
});

test("miRDeep2's files have each sequence once, and no read that it would refuse", () => {
  const reads = [
    [4, EDITED, ['chr', 'R', 3038, 1]],
    [3, LET_7B, ['chr', 'F', 2001]],
    [2, LET_7B, ['chr', 'F', 2001]],
    [9, LET_7B.slice(6), ['chr', 'F', 2007]],
    [1, 'ACGTN'.repeat(4)],
  ];
  const folder = workspace({
    'reads.fa': reads.map(([count, bases], id) => `>${id + 1}||Count=${count}\n${bases}\n`).join(''),
    'hits.txt': hitsText(...reads),
  });
  const { stderr } = gerald(
    folder,
    'mirdeep',
    '--reads',
    'reads.fa',
    '--code',
    'liv',
    '--reference',
    'genome.fa',
    '--output',
    'out',
    'hits.txt',
  );
  expect(stderr).toContain('9 reads of under 17 bases');
  expect(sheet(folder, 'reads_collapsed.fa')).toEqual([
    '>liv_0_x5',
    LET_7B,
    '>liv_5_x4',
    EDITED,
    '>liv_9_x1',
    'ACGTN'.repeat(4),
  ]);
  expect(rowsOf(folder, 'out/reads.arf').map((row) => row.join(' '))).toEqual([
    `liv_5_x4 22 1 22 ${EDITED.toLowerCase()} chr 22 3038 3059 ${LET_7A.toLowerCase()} - 1 mmmmmmmmmmmmmMmmmmmmmm`,
    `liv_0_x5 22 1 22 ${LET_7B.toLowerCase()} chr 22 2001 2022 ${LET_7B.toLowerCase()} + 0 ${'m'.repeat(22)}`,
  ]);
});

const DEJAVU = '/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf';
const pdfText = (folder, name) => runProgram('pdftotext', ['-raw', join(folder, name), '-']);

needs('pdftotext', DEJAVU)('names stay text in every PDF, which is the same bytes each time', () => {
  const samples = ['<script>alert(1)</script>', '=1+"a"&amp;\nb', 'печень', 'constructor', '\u{10FFFD}'];
  const folder = workspace();
  const words = samples.map((sample) => `${sample}=${sample.length}.txt`);
  for (const { length } of samples)
    runProgram('cp', ['liver_against_genome_ambiguous.txt', `${length}.txt`], { cwd: folder });
  const counting = ['--reference', 'genome.fa', '--mature', 'mature.fa', '--output', 'out', ...words];
  gerald(folder, 'count', ...counting);
  for (const command of ['logo', 'profile']) gerald(folder, command, '--mirnas', 'top:1', ...counting);
  expect(gerald(folder, 'plot', '--output', 'out', 'out/raw.tsv').stderr).toContain('no font has');
  for (const name of ['raw_heatmap', 'raw_lineplot', 'raw_scatterplots', 'logos', 'profiles']) {
    const text = pdfText(folder, `out/${name}.pdf`).replace(/\s/g, '');
    for (const shown of ['<script>alert(1)</scr', '=1+"a"&amp;b', 'печень', 'constructor', '[U+10FFFD]'])
      expect([name, text]).toEqual([name, expect.stringContaining(shown)]);
  }
  expect(pdfText(folder, 'out/raw_heatmap_legend.pdf')).toContain('100 to <300');
  gerald(folder, 'plot', '--output', 'again', 'out/raw.tsv');
  const names = readdirSync(join(folder, 'again'));
  expect(names).toHaveLength(4);
  for (const name of names)
    expect(readFileSync(join(folder, 'again', name)).equals(readFileSync(join(folder, 'out', name)))).toBe(true);
});

needs('pdftotext')('a table with one sample and no reads is normalised and plotted', () => {
  const folder = workspace({ 'raw.tsv': 'miRNA\ta\nm\t0\n' });
  gerald(folder, 'normalise', '--output', 'out', 'raw.tsv');
  expect(['scaled.tsv', 'quantile.tsv'].map((name) => sheet(folder, name)[1])).toEqual(['m 0', 'm 0']);
  expect(gerald(folder, 'plot', '--output', 'out', 'raw.tsv').stdout).not.toContain('scatter');
  expect(pdfText(folder, 'out/raw_heatmap.pdf')).toContain('No read was counted');
});

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { Random } from '../../dist/stages/simulation/random.js';
import { bowtieHits } from '../support/bowtie.js';
import { needs, PROJECT, rowsOf, scratchFolder, textOf } from '../support/environment.js';
import { attempt, gerald, snapshot, tryGerald } from '../support/gerald.js';
import { fastaText, reverseComplement, tally } from '../support/sequences.js';

const random = new Random(7);
const randomBases = (length) => Array.from({ length }, () => 'ACGT'[random.below(4)]).join('');

function changed(bases, changes, letters = 'ACGT') {
  const result = [...bases];
  while (changes-- > 0) result[random.below(result.length)] = letters[random.below(letters.length)];
  return result.join('');
}

// Large enough for keys of 10 bases, so that short reads are searched by halves. Each entry has copies of one repeat.
const REPEAT = randomBases(300);
const part = () => `${randomBases(12_000)}${changed(REPEAT, 12)}${random.below(4) ? '' : 'NNN'}`;
const ENTRIES = { chrA: Array.from({ length: 14 }, part).join(''), chrB: Array.from({ length: 10 }, part).join('') };
const GENOME = fastaText(ENTRIES);

/** From 15 to 50 bases, some from the repeat, and some from the very ends of an entry. */
function readsOf(count, mostChanges) {
  return Array.from({ length: count }, (_, index) => {
    const [source, length] = [[ENTRIES.chrA, ENTRIES.chrB, REPEAT][index % 3], 15 + random.below(index % 2 ? 12 : 36)];
    const start = index % 20 < 2 ? (index % 20) * (source.length - length) : random.below(source.length - length);
    const bases = changed(source.slice(start, start + length), random.below(mostChanges + 1), 'ACGTACGTN');
    return random.below(2) ? bases : reverseComplement(bases);
  });
}

const collapsed = (reads) => reads.map((bases, id) => `>${id}||Count=${1 + (id % 7)}\n${bases}\n`).join('');

/** The three files that these [mismatches, entry, position, strand] call for. */
function expectedRows(reads, hits) {
  const rows = { unambiguous: [], ambiguous: [], nomatch: [] };
  reads.forEach((bases, id) => {
    const least = Math.min(...hits[id].map(([mismatches]) => mismatches));
    const best = hits[id].filter(([mismatches]) => mismatches === least);
    best.sort((a, b) => a[1].localeCompare(b[1]) || a[2] - b[2] || a[3].localeCompare(b[3]));
    const read = [`${id}||Count=${1 + (id % 7)}`, bases];
    if (best.length === 0) rows.nomatch.push(read);
    for (const [, entry, position, strand] of best)
      rows[best.length > 1 ? 'ambiguous' : 'unambiguous'].push(
        [...read, entry, best.length, least, strand, position].map(String),
      );
  });
  return rows;
}

function mapped(files, ...words) {
  const folder = scratchFolder(files);
  const run = gerald(folder, 'map', '--input', 'a.fa', '--reference', 'g.fa', '--output', 'out', ...words);
  const kinds = ['unambiguous', 'ambiguous', 'nomatch'];
  const rows = Object.fromEntries(kinds.map((kind) => [kind, rowsOf(folder, `out/a_against_g_${kind}.txt`)]));
  return { ...run, folder, rows, statistics: textOf(folder, 'out/a_against_g_statistics.txt') };
}

needs('bowtie')("each aligner gives the best stratum of bowtie's hits, and the statistics add up", () => {
  const reads = readsOf(9000, 3);
  const expected = expectedRows(reads, bowtieHits(GENOME, reads));
  for (const rows of Object.values(expected)) expect(rows.length).toBeGreaterThan(500);
  for (const [aligner, jobs] of Object.entries({ eland: '1', gem: '2', seqmap: '1' })) {
    const { rows, statistics } = mapped({ 'a.fa': collapsed(reads), 'g.fa': GENOME }, '--aligner', aligner, '-j', jobs);
    expect(rows).toEqual(expected);
    const { unambiguous, ambiguous, nomatch } = expected;
    const kinds = { unambiguous, ambiguous, 'no match': nomatch, total: [...unambiguous, ...ambiguous, ...nomatch] };
    for (const [label, lines] of Object.entries(kinds)) {
      const counts = [...new Set(lines.map(([name]) => name))].map((name) => Number(name.split('=')[1]));
      expect(statistics).toContain(`\n${label}\t${counts.length}\t${counts.reduce((sum, count) => sum + count)}\t`);
    }
  }
});

test('five mismatches equal a brute-force search', () => {
  const reads = readsOf(90, 8);
  const texts = Object.entries(ENTRIES).map(([entry, bases]) => [entry, Buffer.from(bases)]);
  const hits = reads.map((read) => {
    const found = [];
    for (const [strand, bases] of Object.entries({ F: read, R: reverseComplement(read) })) {
      const query = Buffer.from(bases);
      for (const [entry, text] of texts) {
        for (let start = 0, last = text.length - query.length; start <= last; start++) {
          let wrong = 0;
          for (let at = 0; at < query.length && wrong <= 5; at++)
            wrong += text[start + at] === 78 ? 9 : text[start + at] === query[at] ? 0 : 1;
          if (wrong <= 5) found.push([wrong, entry, start + 1, strand]);
        }
      }
    }
    return found;
  });
  const { rows } = mapped({ 'a.fa': collapsed(reads), 'g.fa': GENOME }, '--aligner', 'seqmap', '--max_mm', '5');
  expect(rows).toEqual(expectedRows(reads, hits));
  const byMismatches = tally([...rows.unambiguous, ...rows.ambiguous].map((row) => row[4]));
  for (const mismatches of [3, 4, 5]) expect(byMismatches[mismatches]).toBeGreaterThan(2);
});

const [LET7, MIR1] = ['TGAGGTAGTAGGTTGTATAGTT', 'TGGAATGTAAAGAAGTATGTAT'];

test("miRBase's files work as they come, and long lists, indels and short reads are accounted for", () => {
  const title = (name) => `hsa-${name} MI0000060 Homo sapiens ${name} stem-loop`;
  const hairpins = {
    [title('let-7a-1')]: `GG${LET7}CC`,
    [title('let-7a-2')]: `A${LET7}`,
    [title('mir-1')]: `CCC${MIR1}GA`,
  };
  const gapped = `${MIR1.slice(0, 10)}C${MIR1.slice(10)}`;
  const files = {
    'g.fa': fastaText(hairpins).replaceAll('T', 'U'),
    'a.fa': collapsed([LET7, `A${MIR1.slice(1)}`, gapped, LET7.slice(0, 14)]),
  };
  const { rows, statistics, stderr } = mapped(files, '--max_hits', '1', '--max_indels', '1');
  expect(rows).toEqual({
    ambiguous: [['0||Count=1', LET7, title('let-7a-1'), '2', '0', 'F', '3']],
    unambiguous: [
      ['1||Count=2', `A${MIR1.slice(1)}`, title('mir-1'), '1', '1', 'F', '4'],
      ['2||Count=3', gapped, title('mir-1'), '1', '1', 'F', '4'],
    ],
    nomatch: [['3||Count=4', LET7.slice(0, 14)]],
  });
  expect(statistics).toMatch(/longer than 1000 bases: 4\n.* places are listed: 1\n/);
  expect(stderr).toContain('4 reads of a are shorter than 15');
});

const SMALL = {
  'a.fa': `>1||Count=5\n${LET7}\n`,
  'b.fq': `@r\n${MIR1}\n+\n${'I'.repeat(22)}\n@s\n${LET7}\n+\n${'I'.repeat(22)}\n`,
  'old/a.fa': `>1||Count=2\n${MIR1}\n`,
  'let.fa': `>let-7\n${LET7}\n`,
  'mir.fa': `>mir-1\n${MIR1}\n`,
};

test('the old names map several lanes to several references, pooled by sample, from a settings file too', () => {
  const settings =
    'input=day 0=a.fa\ninput=day 0=b.fq\ninput=old/a.fa\nreference=let.fa\nreference=mir.fa\noutput=one\n';
  const folder = scratchFolder({ ...SMALL, 'Settings/Settings_Multimapper.txt': settings });
  expect(attempt(join(PROJECT, 'bin/run-multimapper.js'), folder, []).status).toBe(0);
  expect(readdirSync(join(folder, 'one'))).toHaveLength(17);
  expect(textOf(folder, 'one/day_0_pooled.fa')).toBe(`>1||Count=6\n${LET7}\n>2||Count=1\n${MIR1}\n`);
  expect(rowsOf(folder, 'one/day_0_against_let_unambiguous.txt')).toEqual([
    ['1||Count=6', LET7, 'let-7', '1', '0', 'F', '1'],
  ]);
  expect(rowsOf(folder, 'one/a_against_let_nomatch.txt')).toEqual([['1||Count=2', MIR1]]);

  const flags = settings
    .replace('=one', '=two')
    .trim()
    .split('\n')
    .map((line) => `--${line}`);
  const { stderr } = attempt(join(PROJECT, 'bin/run-mapping.js'), folder, [...flags, '--logfile', 'two/log']);
  expect(stderr).toContain('warning: none of the 2 reads of a matches let');
  expect(snapshot(join(folder, 'two'))).toEqual({ ...snapshot(join(folder, 'one')), log: expect.any(String) });
  expect(textOf(folder, 'two/log').match(/MAPPING STATISTICS/g)).toHaveLength(4);
});

test.each([
  ['--input a.fa --input old/a.fa', /would both be the sample a/],
  ['--input x=a.fa --input x=./a.fa', /named twice/],
  ['--input absent.fa', /absent\.fa: no such file/],
  ['--input a.fa --aligner eland --max_mm 3', /eland finds at most 2/],
  ['--input a.fa --aligner seqmap --max_mm 6', /at most 5/],
  ['--input a.fa --logfile let.fa', /already an input/],
  ['--input a.fa --reference b.fq', /b\.fq:1: a FASTA file must start/],
  ['--input count.fa', /count\.fa:\d: the name "2\|\|Count=x" has no count/],
])('%s is refused, and nothing is written', (line, message) => {
  const folder = scratchFolder({ ...SMALL, 'count.fa': `${SMALL['a.fa']}>2||Count=x\n${MIR1}\n` });
  const before = snapshot(folder);
  const { status, stderr } = tryGerald(folder, ['map', '--reference', 'let.fa', '--output', 'out', ...line.split(' ')]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(snapshot(folder)).toEqual(before);
});

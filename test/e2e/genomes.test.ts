import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { PROJECT, rowsOf, scratchFolder, textOf } from '../support/environment.js';
import { attempt, gerald, tryGerald, withoutReports } from '../support/gerald.js';

// Each form of a genome is built to compare its alignments, which the reports do not change.
withoutReports();

const [ONE, TWO] = ['GATTACAGGCTTAACCGTGCA', 'CCATGGTTGACGTATCGAGAT'];
const FILES = {
  'fasta/a.fa': `>first of one\nNN${ONE.toLowerCase()}NNN\n`,
  'fasta/b.fasta.gz': gzipSync(`>x\nAAAA\n>y\n${TWO}\n`),
  'reads.fa': `>1\n${ONE}\n>2\n${TWO}\n`,
};

function align(folder, genome) {
  const { stderr } = gerald(folder, 'run', 'READS=reads.fa', 'ANALYSIS=eland', `ELAND_GENOME=${genome}`, 'OUT_DIR=out');
  return { stderr, places: rowsOf(folder, 'out/s_1_eland_result.txt').map((row) => row.slice(6, 9).join(' ')) };
}

test('a FASTA folder, a squashed folder and a vendor-style one give the same hits', () => {
  const folder = scratchFolder(FILES);
  const expected = ['a.fa 3 F', 'b.fasta/y 1 F'];
  gerald(folder, 'squash', 'squashed', 'fasta/a.fa');
  expect(attempt(join(PROJECT, 'bin/squash-genome.js'), folder, ['squashed', 'fasta/b.fasta.gz']).stdout).toContain(
    '2 files, 3 sequences, 51 bases',
  );
  expect(align(folder, 'squashed').places).toEqual(expected);
  expect(existsSync(join(folder, 'out/genomes/squashed.index'))).toBe(false);
  for (const name of ['gerald.index', 'a.fa.idx', 'a.fa.len', 'b.fasta.len']) rmSync(join(folder, 'squashed', name));
  expect(align(folder, 'squashed').places).toEqual(expected);
  expect(align(folder, 'fasta').places).toEqual(expected);
});

test("squashed files have the vendor's layout", () => {
  const folder = scratchFolder({ 'g.fa': '>one two\nACGTNNcc\n>b\nTTTTTTTTTG\n' });
  gerald(folder, 'squash', 'out', 'g.fa');
  const numbers = (bytes) => Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readUInt32LE(4 * index));
  expect(numbers(readFileSync(join(folder, 'out/g.fa.2bpb')))).toEqual([0x1b05ffff, 0xe0000000]);
  const valid = readFileSync(join(folder, 'out/g.fa.vld'));
  expect([valid.toString('latin1', 0, 9), numbers(valid.subarray(9))]).toEqual(['>one two\n', [0, 3, 6, 7, 8, 17]]);
  expect(textOf(folder, 'out/g.fa.idx')).toBe('0\t>one\n8\t>b\n');
});

test('an index that no longer matches its folder is not believed', () => {
  const folder = scratchFolder(FILES);
  gerald(folder, 'squash', 'squashed', 'fasta/a.fa');
  const index = readFileSync(join(folder, 'squashed/gerald.index'));
  gerald(folder, 'squash', 'squashed', 'fasta/b.fasta.gz');
  writeFileSync(join(folder, 'squashed/gerald.index'), index);
  expect(align(folder, 'squashed')).toEqual({
    places: ['a.fa 3 F', 'b.fasta/y 1 F'],
    stderr: expect.stringContaining('does not match the genome'),
  });
});

test.each([
  ['>a\nACGT\nAC7T\n', 'g.fa:3: "7" is not a base'],
  ['ACGT\n', 'g.fa:1: a FASTA file must start with a ">" line'],
  ['>a\nAC\n>a x\nGT\n', 'g.fa:3: the name a is already used on line 1'],
  ['>a\nACGT>b\nAC\n', 'g.fa:2: ">" is not a base'],
  ['>a\n', 'holds no sequence'],
])('the genome %j is refused', (text, message) => {
  const folder = scratchFolder({ 'g.fa': text });
  expect(tryGerald(folder, ['squash', 'out', 'g.fa'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
  expect(existsSync(join(folder, 'out/g.fa.2bpb'))).toBe(false);
});

import { truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { writeGenomeFile } from '../../formats/genome/packed.js';
import { hasLongFastaEntry, indexKindOfGenome } from '../../stages/sequence-export/index-kind.js';
import { scratchFile, scratchFolder } from '../support/environment.js';

test('only bases count towards the length of a FASTA entry, plain or gzipped', async () => {
  const text = `>first a long description\r\n${'ACGTN\r\n'.repeat(20)};a comment\n\nAC\n>second\n${'ACGT\n'.repeat(25)}`;
  for (const file of [scratchFile(text), scratchFile(gzipSync(text), 'genome.fa.gz')]) {
    expect(await hasLongFastaEntry(file, 101)).toBe(true);
    expect(await hasLongFastaEntry(file, 102)).toBe(false);
  }
  expect(await hasLongFastaEntry(scratchFile(`>short\nA\n>last\n${'A'.repeat(11)}`), 10)).toBe(true);
});

test('a packed genome answers in place of its files, unless they are newer', async () => {
  const folder = scratchFolder({ 'genome.fa': '>short\nACGT\n' });
  const files = [join(folder, 'genome.fa')];
  const packed = join(folder, 'packed');
  expect(await indexKindOfGenome(files, packed)).toBe('bai');
  const entries = [{ name: 'long', length: 2 ** 29 + 1 }];
  await writeGenomeFile(packed, { entries, checksum: '', words: new Int32Array(0), runs: new Uint32Array(0) });
  utimesSync(files[0], 1000, 1000);
  expect(await indexKindOfGenome(files, packed)).toBe('csi');
  utimesSync(packed, 500, 500);
  expect(await indexKindOfGenome(files, packed)).toBe('bai');
  expect(await indexKindOfGenome([join(folder, 'missing.fa')], packed)).toBe('bai');
});

test('a squashed file is judged by its entries, not by its size', async () => {
  const stem = join(scratchFolder({ 'g.2bpb': '', 'g.vld': '>one\n', 'g.idx': '0\t>one\n16\t>two\n' }), 'g');
  truncateSync(`${stem}.2bpb`, (2 ** 29 + 16) / 4);
  expect(await indexKindOfGenome([`${stem}.2bpb`, `${stem}.vld`], 'none')).toBe('bai');
  writeFileSync(`${stem}.idx`, '0\t>one\n15\t>two\n');
  expect(await indexKindOfGenome([`${stem}.2bpb`, `${stem}.vld`], 'none')).toBe('csi');
});

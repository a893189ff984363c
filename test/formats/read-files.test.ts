import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { bunzip2InJavaScript, decompressed } from '../../formats/io/decompress.js';
import { forEachRead } from '../../formats/reads/read-files.js';
import { interpretName } from '../../formats/reads/read-name.js';
import { needs, runProgram, scratchFile } from '../support/environment.js';

async function readsIn(content) {
  const reads = [];
  await forEachRead({ path: scratchFile(content), runName: 'M' }, (read) => {
    if (read.hasOnlyName) interpretName(read);
    const { name, bases, qualities, tile, x, y, passed } = read;
    reads.push([`${name}`, `${bases}`, `${qualities}`, tile, x, y, passed]);
  });
  return reads;
}

const FASTQ = '@a\nACGTN\n+\n@h+hB\n@b c\nTT\n+b c\nhh\n';
const NOWHERE = [NaN, NaN, NaN, undefined];
const EXPECTED = [
  ['a', 'ACGTN', '@h+hB', ...NOWHERE],
  ['b c', 'TT', 'hh', ...NOWHERE],
];

test.each([
  ['plain', FASTQ],
  ['no final newline', FASTQ.trimEnd()],
  ['CRLF', FASTQ.replaceAll('\n', '\r\n')],
  ['CR', FASTQ.replaceAll('\n', '\r')],
  ['blank lines', `\n${FASTQ.replace('@b', ' \n@b')}\n\n`],
  ['a byte-order mark', `\ufeff${FASTQ}`],
  ['UTF-16', Buffer.from(`\ufeff${FASTQ}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(FASTQ, 'utf16le').swap16()],
  ['lower case, U and dots', FASTQ.replace('ACGTN', 'acgu.')],
  ['wrapped lines', '@a\nAC\nGTN\n+\n@h\n+hB\n@b c\nTT\n+\nh\nh\n'],
  ['numeric qualities', '@a\nACGTN\n+\n0 40 -21 40 2\n@b c\nTT\n+\n40 40\n'.replace('-21', '-5')],
  ['gzip in two members', Buffer.concat([gzipSync(FASTQ.slice(0, 9)), gzipSync(FASTQ.slice(9))])],
])('FASTQ with %s', async (form, content) => {
  const expected = form.startsWith('numeric') ? [EXPECTED[0].with(2, '@h;hB'), EXPECTED[1]] : EXPECTED;
  expect(await readsIn(content)).toEqual(expected);
});

needs('bzip2')('bzip2 is told by content, read across streams, and refused when cut', async () => {
  const pack = (input) => runProgram('bzip2', ['-c'], { input: Buffer.from(input), encoding: 'buffer' });
  const packed = Buffer.concat([pack(FASTQ.slice(0, 9)), pack(FASTQ.slice(9))]);
  expect(await readsIn(packed)).toEqual(EXPECTED);
  await expect(readsIn(pack(FASTQ).subarray(0, 50))).rejects.toThrow('bzip2 data is truncated');

  const withoutProgram = async (bytes) =>
    Buffer.concat(await Readable.from(bunzip2InJavaScript([bytes])).toArray()).toString();
  expect(await withoutProgram(packed)).toBe(FASTQ);
  const whole = pack(FASTQ);
  for (let length = 4; length < whole.length; length++)
    await expect(withoutProgram(whole.subarray(0, length))).rejects.toBeDefined();
});

test.each([
  ['>M_7_1_12_310_77\nAC\nGT\n', ['M_7_1_12_310_77', 'ACGT', '', 12, 310, 77, undefined]],
  ['1\t12\t-0\t77\tAC.T\n', ['M:1:12:0:77', 'ACNT', '', 12, -0, 77, undefined]],
  ['X\t7\t1\t12\t310\t77\t\t2\tAC.T\thhBh\t0\n', ['X_0007:1:12:310:77#0/2', 'ACNT', 'hhBh', 12, 310, 77, false]],
  ['X:1:12:-3:77#0/1:ACGT:I:A:\n', ['X:1:12:-3:77#0/1', 'ACGT', 'I:A:', 12, -3, 77, undefined]],
  ['X:1:12:3:77:ACG:40 -5 9\n', ['X:1:12:3:77', 'ACG', 'h;I', 12, 3, 77, undefined]],
  ['@X:7:FC:1:12:3:77 1:Y:0:AC\n\n+\n\n', ['X:7:FC:1:12:3:77 1:Y:0:AC', '', '', 12, 3, 77, false]],
])('%j is recognised', async (content, read) => {
  expect(await readsIn(content)).toEqual([read]);
});

test('lines that cross the chunks of a large file stay whole', async () => {
  const reads = await readsIn(gzipSync(FASTQ.replaceAll('\n', '\r\n').repeat(20_000)));
  expect([reads.length, new Set(reads.map(String)).size]).toEqual([40_000, 2]);
});

test.each([
  ['@a\nACGT\n+\nhhh\n@b\nACGT\n+\nhhhh\n', ':4: the read has 4 bases but 3 qualities'],
  ['@a\nACGT\n+\nhhhhh\n', ':4: the read has 4 bases but 5 qualities'],
  ['@a\nACGT\n+\nhh', ':4: the file ends in the middle of a read'],
  ['@a\nACGT\n@b\n', ':3: a new read starts here'],
  [`${FASTQ}ACGT\n`, ':9: a FASTQ record must start with "@"'],
  ['>a\nAC1T\n', ':2: "1" is not a base'],
  ['>a\nACGT\n>b', ':3: the file ends after a name'],
  ['X\t7\t1\t12\t310\t77\t0\t1\tACGT\thhhh\n', ':1: the line has 10 tab-separated columns, not 11'],
  ['X:1:2:3:4:ACGT:hhhh\nX:1:2:3:5:AC', ':2: '],
  ['hello\n', ':1: "hello" does not start a FASTQ'],
  ['PK\x03\x04', 'this is a zip file'],
  ['A'.repeat(2 << 20), ':1: the line is longer than'],
])('a malformed file (case %#) is refused with its line', async (content, message) => {
  await expect(readsIn(content)).rejects.toThrow(message);
});

test('gzip of many members, large and small, comes out whole although used chunks are freed', async () => {
  const members = [1 << 18, 5, 300_000, 1, 1 << 20, 70_000, 3].map((size) => randomBytes(size));
  const chunks = [];
  for await (const chunk of decompressed(scratchFile(Buffer.concat(members.map((member) => gzipSync(member))))))
    chunks.push(Buffer.from(chunk));
  expect(Buffer.concat(chunks).equals(Buffer.concat(members))).toBe(true);
});

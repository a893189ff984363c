import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { HITS, HitsBuilder } from '../../formats/alignments/hits.js';
import { ColumnFile, decodeBlock, encodeBlock, writeColumnFile } from '../../formats/io/column-file.js';
import { InputError } from '../../formats/io/input-error.js';
import { CLUSTERS, FLAGS, READS, ReadBlockBuilder } from '../../formats/reads/read-block.js';
import { Read } from '../../formats/reads/read.js';
import { scratchFolder } from '../support/environment.js';

const SEEDED = { seed: 14, numRuns: 150 };
const text = (bytes, starts, index) => Buffer.from(bytes.subarray(starts[index], starts[index + 1])).toString();

function blockOf(reads) {
  const block = new ReadBlockBuilder();
  for (const [name, bases] of reads) {
    const read = new Read();
    read.name.text(name);
    read.bases.text(bases);
    read.qualities.text(bases.toLowerCase());
    block.add(read);
  }
  return block;
}

describe('column files', () => {
  test('reads of any length and with any share of Ns come back as they went in', () => {
    const bases = fc.oneof(fc.stringMatching(/^[ACGTN]*$/), fc.stringMatching(/^[ACGT]{9,40}N?$/));
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.stringMatching(/^[ -~é]*$/), bases)), (reads) => {
        const block = decodeBlock(READS, encodeBlock(READS, blockOf(reads)), reads.length);
        const found = reads.map((_, read) => [
          text(block.names, block.nameStarts, read),
          text(block.bases, block.starts, read),
          text(block.qualities, block.starts, read),
        ]);
        expect(found).toEqual(reads.map(([name, letters]) => [name, letters, letters.toLowerCase()]));
      }),
      SEEDED,
    );
  });

  test('names that are much alike come back as they went in, from less room', () => {
    const part = fc.stringMatching(/^[ab:]{0,7}$/);
    const ends = fc.tuple(fc.constantFrom(0, 3, 30, 300), fc.constantFrom(0, 5, 260));
    let shrunk = 0;
    fc.assert(
      fc.property(ends, fc.array(fc.option(part, { freq: 9 }), { minLength: 8 }), ([first, last], parts) => {
        const names = parts.map((own) => (own === null ? '' : `${'a:'.repeat(first / 2)}${own}${'b'.repeat(last)}`));
        const bytes = encodeBlock(READS, blockOf(names.map((name) => [name, 'A'])));
        const block = decodeBlock(READS, bytes, names.length);
        expect(names.map((_, read) => text(block.names, block.nameStarts, read))).toEqual(names);
        if (bytes.length < names.join('').length) shrunk++;
      }),
      SEEDED,
    );
    expect(shrunk).toBeGreaterThan(30);
  });

  test('numbers keep their value at the edge of every stored type', () => {
    const edges = [7, 8, 15, 16, 31, 32].flatMap((bits) => [2 ** bits - 1, 2 ** bits, -(2 ** bits), -(2 ** bits) - 1]);
    for (const value of [...edges, 0.5, NaN]) {
      const [x, y, tile] = [0, -1, value].map((other) => Float64Array.of(other, value));
      const block = { count: 2, tile, x, y, passed: Uint8Array.of(0, 2) };
      const { x: foundX, y: foundY, tile: foundTile } = decodeBlock(CLUSTERS, encodeBlock(CLUSTERS, block), 2);
      expect([...foundX, ...foundY, ...foundTile]).toEqual([0, value, -1, value, value, value]);
    }
  });

  test('a read may have more hits and edits than a block has reads', () => {
    const hits = new HitsBuilder();
    hits.addRead(0);
    for (let hit = 0; hit < 40_000; hit++) {
      hits.addCount(hit);
      hits.addHit(hit, 4e9 - hit, hit & 1, 2);
      hits.addEdit(hit);
    }
    const { counts, offset, edits, editStarts } = decodeBlock(HITS, encodeBlock(HITS, hits), 1);
    expect([counts, offset, edits, editStarts].map((column) => column.at(-1))).toEqual([
      39_999,
      4e9 - 39_999,
      39_999,
      40_000,
    ]);
  });

  test('any changed or missing byte is reported, with the name of the file', async () => {
    const path = join(scratchFolder(), 'reads');
    await writeColumnFile(path, READS, (writer) => {
      writer.write(
        blockOf([
          ['one', 'ACGTACGTNACGT'],
          ['two', 'GG'],
        ]),
      );
      return { scales: [], longest: 13 };
    });
    const whole = readFileSync(path);
    expect([...new ColumnFile(path, READS)].map(({ count }) => count)).toEqual([2]);
    expect(() => new ColumnFile(path, FLAGS)).toThrow(`${path}: this is not a gerald flags file`);
    for (let at = 0; at < whole.length; at++) {
      for (const damaged of [whole.subarray(0, at), whole.with(at, whole[at] ^ (1 << (at % 8)))]) {
        writeFileSync(path, damaged);
        expect(() => [...new ColumnFile(path, READS)]).toThrow(InputError);
      }
    }
  });
});

// The two indexes of a bigWig file: chromosomes by name, and compressed blocks by the range that they cover.
import { ByteBuffer } from '../io/byte-buffer.js';

const NAME_TREE_MAGIC = 0x78ca8c91;
const RANGE_TREE_MAGIC = 0x2468ace0;
const CHILDREN = 256;
const NODE_HEADER_BYTES = 4;
const RANGE_BYTES = 16;

export interface Chromosome {
  readonly name: string;
  readonly length: number;
}

/** It lies on one chromosome. */
export interface Block {
  readonly chromosome: number;
  readonly start: number;
  readonly end: number;
  readonly offset: number;
  readonly size: number;
}

/** An entry of a node is a key, which stands for the items from `first` to `last`, and then a value or a child's offset. */
interface Tree {
  readonly count: number;
  readonly keyBytes: number;
  readonly valueBytes: number;
  key(first: number, last: number): void;
  value(item: number): void;
}

export function appendWords(out: ByteBuffer, ...values: number[]): void {
  for (const value of values) out.integer(value, 4);
}

export function appendLongs(out: ByteBuffer, ...values: number[]): void {
  for (const value of values) appendWords(out, value % 2 ** 32, Math.floor(value / 2 ** 32));
}

/** A B+ tree, to be written at this offset. A chromosome's number is its place in the list. */
export function nameTree(chromosomes: readonly Chromosome[], offset: number): Buffer {
  const items = chromosomes.map(({ name, length }, number) => ({ key: Buffer.from(name), length, number }));
  items.sort((a, b) => a.key.compare(b.key));
  const keyBytes = items.reduce((most, { key }) => Math.max(most, key.length), 1);
  const out = new ByteBuffer();
  appendWords(out, NAME_TREE_MAGIC, Math.min(CHILDREN, items.length), keyBytes, 8);
  appendLongs(out, items.length, 0);
  appendNodes(out, offset, {
    count: items.length,
    keyBytes,
    valueBytes: 8,
    key: (first) => out.span(Buffer.concat([items[first].key], keyBytes), 0, keyBytes),
    value: (item) => appendWords(out, items[item].number, items[item].length),
  });
  return out.view();
}

/** An R tree over sorted blocks, to be written at this offset, right after them. */
export function rangeTree(blocks: readonly Block[], itemsPerBlock: number, offset: number): Buffer {
  const out = new ByteBuffer();
  const key = (first: number, last: number): void =>
    appendWords(out, blocks[first].chromosome, blocks[first].start, blocks[last].chromosome, blocks[last].end);
  appendWords(out, RANGE_TREE_MAGIC, CHILDREN);
  appendLongs(out, blocks.length);
  key(0, blocks.length - 1);
  appendLongs(out, offset);
  appendWords(out, itemsPerBlock, 0);
  appendNodes(out, offset, {
    count: blocks.length,
    keyBytes: RANGE_BYTES,
    valueBytes: 16,
    key,
    value: (item) => appendLongs(out, blocks[item].offset, blocks[item].size),
  });
  return out.view();
}

/** Level by level, from the root down. `offset` is where the start of `out` will lie in the file. */
function appendNodes(out: ByteBuffer, offset: number, tree: Tree): void {
  const entryBytes = (itemsPerEntry: number): number => tree.keyBytes + (itemsPerEntry === 1 ? tree.valueBytes : 8);
  let itemsPerEntry = 1;
  while (itemsPerEntry * CHILDREN < tree.count) itemsPerEntry *= CHILDREN;
  for (; itemsPerEntry >= 1; itemsPerEntry /= CHILDREN) {
    const entries = Math.ceil(tree.count / itemsPerEntry);
    const levelBytes = NODE_HEADER_BYTES * Math.ceil(entries / CHILDREN) + entries * entryBytes(itemsPerEntry);
    const nextLevel = offset + out.length + levelBytes;
    const childBytes = NODE_HEADER_BYTES + CHILDREN * entryBytes(itemsPerEntry / CHILDREN);
    for (let entry = 0; entry < entries; entry++) {
      if (entry % CHILDREN === 0) {
        out.integer(itemsPerEntry === 1 ? 1 : 0, 2);
        out.integer(Math.min(CHILDREN, entries - entry), 2);
      }
      tree.key(entry * itemsPerEntry, Math.min(tree.count, (entry + 1) * itemsPerEntry) - 1);
      if (itemsPerEntry === 1) tree.value(entry);
      else appendLongs(out, nextLevel + entry * childBytes);
    }
  }
}

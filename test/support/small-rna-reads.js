// Small-RNA reads whose true inserts are known, for tests and the benchmark.
import { closeSync, openSync, writeSync } from 'node:fs';
import { Random } from '../../dist/stages/simulation/random.js';

export const ADAPTOR = 'TCGTATGCCGTCTTCTGCTTGAAAAAAAAAAAAAAA';
const LETTERS = Buffer.from('ACGT');
const MIRNAS = 1000;

/** Mostly of a miRNA's length, with longer fragments, some of which fill the read, and a few adaptor dimers. */
function usualLength(random) {
  const kind = random.uniform();
  return kind < 0.02 ? 0 : kind < 0.6 ? 20 + random.below(5) : 15 + random.below(31);
}

/**
 * Yields one buffer again and again, and the insert's length within it. `knownShare` of the reads come from miRNAs of
 * very uneven abundance, and the rest are all different. The error rate rises from 0.2% to `lastError`.
 */
export function* smallRnaReads(count, options = {}) {
  const { length = 36, adaptor = ADAPTOR, lastError = 0.05, knownShare = 0, insertLength = usualLength } = options;
  const random = new Random(count, length);
  const bases = Buffer.alloc(length);
  const tail = Buffer.from(adaptor.padEnd(length, 'A'));
  const errors = Array.from(bases, (_, cycle) => 0.002 + (lastError - 0.002) * (cycle / (length - 1)) ** 2);
  for (let read = 0; read < count; read++) {
    const isKnown = random.uniform() < knownShare;
    const source = isKnown ? new Random(Math.floor(MIRNAS ** random.uniform())) : random;
    const insert = Math.min(length, isKnown ? 21 + source.below(3) - random.below(2) : insertLength(random));
    for (let cycle = 0; cycle < length; cycle++) {
      const base = cycle < insert ? LETTERS[source.below(4)] : tail[cycle - insert];
      const chance = random.uniform() / errors[cycle];
      bases[cycle] =
        chance >= 1 ? base : chance < 0.05 ? 78 : LETTERS[(LETTERS.indexOf(base) + 1 + random.below(3)) % 4];
    }
    yield { bases, insert };
  }
}

/** Writes FASTQ, and gives the inserts' lengths. */
export function writeSmallRnaReads(path, count, options) {
  const file = openSync(path, 'w');
  const inserts = new Uint8Array(count);
  let [text, read] = ['', 0];
  for (const { bases, insert } of smallRnaReads(count, options)) {
    text += `@GA_0007:1:${1 + (read >> 17)}:${read % 1789}:${read % 2039}#0/1\n${bases.latin1Slice()}\n+\n${'I'.repeat(bases.length)}\n`;
    inserts[read++] = insert;
    if (text.length < 1 << 16 && read < count) continue;
    writeSync(file, text);
    text = '';
  }
  closeSync(file);
  return inserts;
}

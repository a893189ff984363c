// GENOME_FILE and CONTAM_FILE: FASTA, or plain lines of bases, each of which may have a name after it.
import { createHash } from 'node:crypto';
import { sharedInts } from '../../../formats/io/array-file.js';
import type { PackedGenome } from '../../../formats/genome/packed.js';
import { InputError, showByte } from '../../../formats/io/input-error.js';
import { LineReader } from '../../../formats/io/line-reader.js';
import { BASE_CODE, CALLED_BASE } from '../../../formats/reads/read.js';
import { readingError, textChunks } from '../../../formats/io/text-decoding.js';
import { referenceName } from '../../genome/genome-source.js';
import { packGenome } from '../../genome/pack-genome.js';

/** Plain lines are one wrapped `sequence`, or else a `tag` or a `contaminant` each. */
export type ReferenceKind = 'sequence' | 'tag' | 'contaminant';

interface Sequence {
  readonly name: string;
  readonly bases: string;
}

/** The words before and after the bases, as in any packed genome. */
const PADDING_BASES = 64;

export async function packReference(
  path: string,
  kind: ReferenceKind,
  note: (message: string) => void,
): Promise<PackedGenome> {
  const fasta = (await isFasta(path)) ? await packGenome([path]) : undefined;
  if (fasta && (kind !== 'tag' || fasta.entries.length > 1)) return fasta;
  const sequences = await readSequenceLines(path, kind, fasta !== undefined);
  if (fasta && sequences.length === 1) return fasta;
  if (fasta) note(`${referenceName(path)} has one header, so each of its ${sequences.length} lines is taken as a tag`);
  const file = referenceName(path);
  return pack(
    file,
    kind === 'sequence' ? [{ name: file, bases: sequences.map(({ bases }) => bases).join('') }] : sequences,
  );
}

/** By the first mark, since the line that holds it may be too long to read. */
async function isFasta(path: string): Promise<boolean> {
  try {
    for await (const chunk of textChunks(path)) {
      const first = chunk.find((byte) => byte > 32);
      if (first !== undefined) return '>;'.includes(String.fromCharCode(first));
    }
    return false;
  } catch (error) {
    throw readingError(path, undefined, error);
  }
}

function readSequenceLines(path: string, kind: ReferenceKind, hasHeader: boolean): Promise<Sequence[]> {
  return LineReader.over([path], async (lines) => {
    const sequences: Sequence[] = [];
    const advice = kind === 'sequence' ? '' : '; a line has the bases first, and then any name';
    const uses = new Map<string, number>();
    while (lines.next() || (await lines.more())) {
      const line = lines.text().trim();
      if (/^[#;]/.test(line) || (line[0] === '>' && hasHeader)) continue;
      const [word, given = `${kind}_${sequences.length + 1}`] =
        kind === 'sequence' ? [line.replace(/\s/g, '')] : line.split(/\s+/);
      const bases = Buffer.from(word).map((byte) => {
        if (CALLED_BASE[byte] === 0) throw lines.error(`${showByte(byte)} is not a base${advice}`);
        return CALLED_BASE[byte];
      });
      // A gene may have several tags.
      const use = (uses.get(given) ?? 0) + 1;
      uses.set(given, use);
      sequences.push({ name: use > 1 ? `${given}.${use}` : given, bases: Buffer.from(bases).toString('latin1') });
    }
    if (sequences.length === 0) throw new InputError(path, undefined, 'the file holds no sequence');
    return sequences;
  });
}

function pack(file: string, sequences: readonly Sequence[]): PackedGenome {
  const size = sequences.reduce((sum, { bases }) => sum + bases.length, 2 * PADDING_BASES);
  const words = sharedInts(Math.ceil(size / 16));
  const edges: number[] = [];
  let position = PADDING_BASES;
  const entries = sequences.map(({ name, bases }) => {
    const start = position;
    for (const run of bases.matchAll(/[ACGT]+/g)) edges.push(start + run.index, start + run.index + run[0].length);
    for (let index = 0; index < bases.length; index++, position++)
      words[position >>> 4] |= (BASE_CODE[bases.charCodeAt(index)] & 3) << (30 - 2 * (position & 15));
    return { name, start, length: bases.length, file, isAlone: sequences.length === 1 };
  });
  const runs = new Uint32Array(sharedInts(edges.length).buffer);
  runs.set(edges);
  return { entries, words, runs, checksum: createHash('sha256').update(words).update(runs).digest('hex') };
}

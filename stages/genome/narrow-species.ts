// Takes other species' miRNAs out of a reference, so that all that follows is as with a file of one species.
import type { PackedSequence, SequenceEntry } from '../../formats/genome/packed-sequence.js';
import { codeOfSpecies, isForeign, speciesAmong } from '../../formats/miro/mirna-names.js';

export interface Narrowing {
  /** miRBase's codes, such as hsa. */
  readonly species: readonly string[];
  readonly note: (message: string) => void;
}

/** The sequences by their files' names. A file with nothing left is dropped. Entries that are no miRNAs stay. */
export function narrowToSpecies(
  sequences: ReadonlyMap<string, PackedSequence>,
  { species, note }: Narrowing,
): ReadonlyMap<string, PackedSequence> {
  const entries = [...sequences.values()].flatMap((sequence) => sequence.entries);
  const foreign = entries.filter(({ name }) => isForeign(name, species)).length;
  if (foreign === 0) return sequences;
  const present = speciesAmong(entries);
  const absent = species.filter((code) => !present.has(code.toLowerCase()));
  const title = [...sequences.keys()][0] + (sequences.size > 1 ? ' and the files beside it' : '');
  if (absent.length > 0) {
    const meant = codeOfSpecies(species.join(' '), entries);
    const fix = meant
      ? `write MIRNA_SPECIES ${meant}`
      : `MIRNA_SPECIES takes the code that names start with, as in ${[...present][0]}`;
    const outcome = absent.length === species.length ? ', so all of it is used' : '';
    note(`warning: no miRNA in ${title} is of the species ${absent.join(' or ')}${outcome}; ${fix}`);
    if (outcome) return sequences;
  }
  note(
    `MIRNA_SPECIES ${species.join(' ')} keeps ${entries.length - foreign} of the ${entries.length} entries of ${title}`,
  );
  const narrowed = new Map<string, PackedSequence>();
  for (const [file, sequence] of sequences) {
    const kept = sequence.entries.filter(({ name }) => !isForeign(name, species));
    if (kept.length > 0) narrowed.set(file, withOnly(kept, sequence));
  }
  return narrowed;
}

function withOnly(kept: readonly SequenceEntry[], whole: PackedSequence): PackedSequence {
  const length = kept.reduce((total, entry) => total + entry.length, 0);
  const words = new Uint32Array(Math.ceil(length / 16));
  const runs: number[] = [];
  let next = 0;
  let run = 0;
  const entries = kept.map((entry) => {
    const start = next;
    const end = entry.start + entry.length;
    for (let at = entry.start; at < end; at++, next++)
      words[next >>> 4] |= ((whole.words[at >>> 4] >>> (30 - 2 * (at & 15))) & 3) << (30 - 2 * (next & 15));
    for (; run < whole.runs.length && whole.runs[run] < end; run += 2)
      if (whole.runs[run] >= entry.start)
        runs.push(whole.runs[run] - entry.start + start, whole.runs[run + 1] - entry.start + start);
    return { ...entry, start };
  });
  return { header: whole.header, length, words, runs, entries };
}

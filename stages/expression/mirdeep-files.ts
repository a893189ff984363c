// Collapsed reads and their hits -> the input of miRDeep2.
import { forEachCountedRead } from '../../formats/miro/collapsed-fasta.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { InputError } from '../../formats/io/input-error.js';
import { arfLine, LEAST_MIRDEEP_BASES, mirdeepId } from '../../formats/miro/mirdeep.js';
import { MappedSamples, type MappedFiles } from './mapped-samples.js';

export interface MirdeepSample {
  /** Three letters or digits. */
  readonly code: string;
  readonly reads: string;
  readonly hits: readonly string[];
}

export interface MirdeepOptions {
  readonly reference: MappedFiles['reference'];
  readonly samples: readonly MirdeepSample[];
  readonly note: (message: string) => void;
}

/** All samples go into one pair of files, as miRDeep2 wants them. */
export async function writeMirdeepFiles(
  { reference, samples, note }: MirdeepOptions,
  readsPath: string,
  arfPath: string,
): Promise<void> {
  const opened = await MappedSamples.open({ reference, samples: [] });
  let [short, gapped] = [0, 0];
  await FileWriter.to([readsPath, arfPath], async (fasta, arf) => {
    for (const { code, reads, hits } of samples) {
      const counts = new Map<string, number>();
      await forEachCountedRead(reads, (read, { count }) => {
        const bases = read.bases.toString();
        if (bases.length < LEAST_MIRDEEP_BASES) short += count;
        else counts.set(bases, (counts.get(bases) ?? 0) + count);
      });
      // By sequence, until its hits are written: it may stand twice in the input, with and without an adaptor.
      const before = new Map<string, number>();
      let total = 0;
      for (const [bases, count] of [...counts].sort((a, b) => b[1] - a[1])) {
        fasta.text(`>${mirdeepId(code, total, count)}\n${bases}`);
        fasta.endLine();
        before.set(bases, total);
        total += count;
      }
      await opened.of([{ name: code, hits }]).forEachRead((read) => {
        const { bases } = read;
        if (bases.length >= LEAST_MIRDEEP_BASES && !counts.has(bases))
          throw new InputError(
            reads,
            undefined,
            `the hits have the read ${bases}, but this file does not; are they of one sample?`,
          );
        if (!before.has(bases)) return;
        const id = mirdeepId(code, before.get(bases)!, counts.get(bases)!);
        before.delete(bases);
        for (const hit of read.hits) {
          const under = opened.referenceUnder(read, hit);
          if (under === undefined) {
            gapped++;
            continue;
          }
          const entry = opened.entryNames[hit.entry];
          arf.text(
            arfLine({ id, read: bases, reference: under, entry, position: hit.start + 1, isReverse: hit.isReverse }),
          );
          arf.endLine();
        }
      });
    }
  });
  if (short > 0) note(`left out for miRDeep2: ${short} reads of under ${LEAST_MIRDEEP_BASES} bases`);
  if (gapped > 0) note(`left out for miRDeep2: ${gapped} hits with insertions or deletions`);
}

// Column files of reads whose places and edits are known, for the writers of BAM, SAM and FASTQ.
import { join } from 'node:path';
import { DELETION, edit, INSERTION, MISMATCH, NO_BASE } from '../../formats/alignments/hits.js';
import { GAPPED, PLACEMENTS, PlacementsBuilder, REVERSE } from '../../formats/alignments/placements.js';
import { BLOCK_READS, writeColumnFile } from '../../formats/io/column-file.js';
import { FLAGS, ReadBlockBuilder, READS } from '../../formats/reads/read-block.js';
import { Read } from '../../formats/reads/read.js';
import { scratchFolder } from './environment.js';
import { reverseComplement } from './sequences.js';

/**
 * A read as it was sequenced, from the two rows of its alignment on the forward strand, with `-` for a gap.
 * Where it hangs over its entry, the reference's row has Ns.
 */
export function placedRead({ row, referenceRow, isReverse = false, ...place }) {
  const [own, faced] = [row, referenceRow].map((bases) => (isReverse ? reverseComplement(bases) : bases));
  const edits = [];
  let at = 0;
  [...own].forEach((base, column) => {
    const code = faced[column] === '-' ? NO_BASE : 'ACGTN'.indexOf(faced[column]);
    const kind = base === '-' ? DELETION : faced[column] === '-' ? INSERTION : MISMATCH;
    if (base !== faced[column] || base === 'N') edits.push(edit(at, kind, code));
    if (base !== '-') at++;
  });
  const flags = (isReverse ? REVERSE : 0) | (`${row}${referenceRow}`.includes('-') ? GAPPED : 0);
  return { bases: own.replaceAll('-', ''), place: { ...place, flags, edits } };
}

/** A cluster is `{ passed?, reads: [{ name, bases, qualities?, place? }] }`, with qualities in Phred+64. */
export async function writeTile(clusters, entries, readCount = clusters[0].reads.length) {
  const folder = scratchFolder();
  const blocks = [];
  for (let first = 0; first < clusters.length; first += BLOCK_READS)
    blocks.push(clusters.slice(first, first + BLOCK_READS));
  const write = async (name, layout, summary, blockOf) => {
    await writeColumnFile(join(folder, name), layout, (writer) => {
      for (const block of blocks) writer.write(blockOf(block));
      return summary;
    });
    return join(folder, name);
  };
  const passed = (block) => ({ count: block.length, passed: Uint8Array.from(block, ({ passed }) => passed ?? 1) });
  const files = { reads: [], placements: [], flags: await write('flags', FLAGS, null, passed) };
  for (let index = 0; index < readCount; index++) {
    const readsOf = (block) => block.map(({ reads }) => reads[index]);
    const summary = { scales: clusters[0]?.reads[index].qualities ? ['phred64'] : [], longest: 0 };
    files.reads.push(await write(`reads${index}`, READS, summary, (block) => readBlock(readsOf(block))));
    const placements = (block) => placementBlock(readsOf(block), entries);
    files.placements.push(await write(`places${index}`, PLACEMENTS, { hasScores: false }, placements));
  }
  return files;
}

function readBlock(reads) {
  const block = new ReadBlockBuilder();
  const read = new Read(true);
  for (const { name, bases, qualities = '' } of reads) {
    read.clear();
    read.name.text(name);
    read.bases.text(bases);
    read.qualities.text(qualities);
    block.add(read);
  }
  return block;
}

function placementBlock(reads, entries) {
  const block = new PlacementsBuilder();
  for (const { bases, place } of reads) {
    if (!place) {
      block.addUnplaced(false);
      continue;
    }
    block.addPlaced(place.flags, place.entry, place.offset, bases.length, entries[place.entry].length);
    block.setScores(37, 0, 0);
    for (const each of place.edits) block.addEdit(each);
  }
  return block;
}

// Brings one tile's reads, in any format, into the columns that all later steps read.
import { BLOCK_READS, ColumnFile, ColumnWriter } from '../../formats/io/column-file.js';
import { InputError } from '../../formats/io/input-error.js';
import { readBlocks, type CycleChoice } from '../../formats/reads/block-reader.js';
import { areMates } from '../../formats/reads/pairs.js';
import type { QualityScale } from '../../formats/reads/quality-scale.js';
import { CLUSTERS, READS, type ReadBlock } from '../../formats/reads/read-block.js';
import { forEachRead, type ReadFile } from '../../formats/reads/read-files.js';

const COLLATE = 'samtools collate brings the mates of a BAM file together';

/** One read to take from each record of a file. */
export interface Selection {
  readonly output: string;
  readonly cyclesOf: CycleChoice;
  /** Some record must be this long, or the selection does not fit the file. */
  readonly leastLength: number;
}

export interface ExtractSource extends ReadFile {
  /** Two, if the file holds both reads of a pair end to end. */
  readonly selections: readonly Selection[];
  /** The length that every record must have, if they are one tile's cycles. */
  readonly cycles?: number;
}

export interface ExtractOptions {
  /** One file, or two of mates. An interleaved file is named once for each mate. */
  readonly sources: readonly ExtractSource[];
  /** `tile` stands in where read names give none. */
  readonly clusters?: { readonly output: string; readonly tile: number };
  /** The scale that the user says the qualities are in. */
  readonly scale?: QualityScale;
}

export const allCycles: CycleChoice = (length) => [...Array(length).keys()];

export async function extractTile({ sources: [first, second], clusters, scale }: ExtractOptions): Promise<void> {
  await extractFrom(first, scale, clusters);
  if (!second) return;
  await extractFrom(second, scale, undefined);
  await checkMates([first, second]);
}

async function extractFrom(
  source: ExtractSource,
  scale: QualityScale | undefined,
  clusters: ExtractOptions['clusters'],
): Promise<void> {
  const { selections, cycles } = source;
  const writers = selections.map(({ output }) => new ColumnWriter(output, READS));
  const clusterWriter = clusters && new ColumnWriter(clusters.output, CLUSTERS);
  try {
    const options = { choices: selections.map(({ cyclesOf }) => cyclesOf), cycles, scale, tile: clusters?.tile };
    const { longestRecord, longest, scales } = await readBlocks(source, options, (reads, places) => {
      writers.forEach((writer, read) => writer.write(reads[read]));
      clusterWriter?.write(places);
    });
    const needed = Math.max(...selections.map(({ leastLength }) => leastLength));
    if (longestRecord >= 0 && longestRecord < needed) {
      const reason = `its longest read has ${longestRecord} bases, but USE_BASES and READ_LENGTH ask for ${needed}`;
      throw new InputError(source.path, undefined, reason);
    }
    writers.forEach((writer, read) => writer.finish({ scales, longest: longest[read] }));
    clusterWriter?.finish(null);
  } finally {
    for (const writer of [...writers, clusterWriter]) writer?.close();
  }
}

/** Throws unless the reads extracted from two files pair up one by one. The error points into the user's file. */
async function checkMates(sources: readonly ExtractSource[]): Promise<void> {
  const files = sources.map(({ selections }) => new ColumnFile(selections[0].output, READS));
  const [short, long] = files[0].count < files[1].count ? [0, 1] : [1, 0];
  for (let index = 0; index < files[short].blockCount; index++) {
    const [first, second] = files.map((file) => file.block(index));
    const { names, nameStarts } = first;
    for (let read = 0; read < first.count && read < second.count; read++) {
      if (
        areMates(
          names,
          nameStarts[read],
          nameStarts[read + 1],
          second.names,
          second.nameStarts[read],
          second.nameStarts[read + 1],
        )
      )
        continue;
      const number = index * BLOCK_READS + read + 1;
      const reason = `read ${number} is ${nameOf(second, read)}, but its mate in ${sources[0].path} is ${nameOf(first, read)}`;
      if (sources[1].mate) throw new InputError(sources[1].path, undefined, `${reason}; ${COLLATE}`);
      throw new InputError(sources[1].path, await lineOfRead(sources[1], number), reason);
    }
  }
  const { count } = files[short];
  if (count === files[long].count) return;
  const reason = `the file ends after ${count} reads, but their mates in ${sources[long].path} number ${files[long].count}`;
  throw new InputError(sources[short].path, (await lineOfRead(sources[short], count)) + 1, reason);
}

function nameOf({ names, nameStarts }: ReadBlock, read: number): string {
  return Buffer.from(names.subarray(nameStarts[read], nameStarts[read + 1]))
    .toString()
    .split(/\s/, 1)[0];
}

/** The line on which a read, counted from 1, ends; 0 if there is no such read. */
async function lineOfRead(source: ReadFile, wanted: number): Promise<number> {
  let count = 0;
  let line = 0;
  await forEachRead(source, (_read, lines) => {
    if (++count === wanted) line = lines.number;
  });
  return line;
}

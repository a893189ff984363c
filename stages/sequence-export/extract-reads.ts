import { ClustersWriter } from '../../formats/reads/clusters.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { InputError } from '../../formats/io/input-error.js';
import { QualityRange, type QualityScale } from '../../formats/reads/quality-scale.js';
import { forEachRead, type ReadFile } from '../../formats/reads/read-files.js';
import { interpretName } from '../../formats/reads/read-name.js';
import type { Read } from '../../formats/reads/read.js';
import { TileReadsWriter } from '../../formats/reads/tile-reads.js';
import { checkMates } from './check-mates.js';

/** One read to take from each record of a file. */
export interface Selection {
  readonly output: string;
  /** The cycles to keep of a record this long, counted from 0. */
  readonly cyclesOf: (length: number) => readonly number[];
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
  /** One file, or two of mates. */
  readonly sources: readonly ExtractSource[];
  readonly clustersOutput: string;
  /** The scale that the user says the qualities are in. */
  readonly scale?: QualityScale;
  /** Stands in where read names give no tile. */
  readonly tile: number;
}

/** Brings one tile's reads, in any format, into the files that all later steps read. */
export async function extractReads(options: ExtractOptions): Promise<void> {
  const [first, second] = options.sources;
  await FileWriter.to([options.clustersOutput], (file) => {
    const clusters = new ClustersWriter(file);
    return extractFrom(first, options.scale, (read) => {
      if (read.hasOnlyName) interpretName(read);
      if (read.tile !== read.tile) read.tile = options.tile;
      clusters.write(read);
    });
  });
  if (!second) return;
  await extractFrom(second, options.scale, () => {});
  await checkMates([first, second], [first.selections[0].output, second.selections[0].output]);
}

function extractFrom(
  source: ExtractSource,
  scale: QualityScale | undefined,
  onRead: (read: Read) => void,
): Promise<void> {
  const { selections } = source;
  return FileWriter.to(
    selections.map(({ output }) => output),
    async (...files) => {
      const writers = files.map((file) => new TileReadsWriter(file));
      const cyclesByLength: Int32Array[][] = [];
      const range = new QualityRange(scale);
      let reads = 0;
      let boundary: number | undefined;
      const format = await forEachRead(source, (read, lines) => {
        const { length } = read.bases;
        if (source.cycles !== undefined && length !== source.cycles) {
          throw lines.error(`the read has ${length} bases, but the lane has ${source.cycles} cycles`);
        }
        if (
          selections.length > 1 &&
          read.laterStarts.length > 0 &&
          (boundary ??= read.laterStarts[0]) !== read.laterStarts[0]
        )
          throw lines.error("its mate starts at another cycle than the first read's does");
        range.add(read, lines);
        const cycles = (cyclesByLength[length] ??= selections.map(({ cyclesOf }) => Int32Array.from(cyclesOf(length))));
        for (let index = 0; index < writers.length; index++) {
          writers[index].write(read, cycles[index], writers.length === 1 ? '' : index === 0 ? '/1' : '/2');
        }
        onRead(read);
        reads++;
      });
      const [longest, needed] = [
        cyclesByLength.length - 1,
        Math.max(...selections.map(({ leastLength }) => leastLength)),
      ];
      if (reads > 0 && longest < needed) {
        throw new InputError(
          source.path,
          undefined,
          `its longest read has ${longest} bases, but USE_BASES and READ_LENGTH ask for ${needed}`,
        );
      }
      for (const writer of writers) writer.finish({ reads, scales: range.scales(format) });
    },
  );
}

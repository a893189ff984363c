import { encodeBamRecord, writeBam } from '../../formats/alignments/bam.js';
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { parsePassFlag } from '../../formats/reads/pass-flags.js';
import { skipHeader } from '../../formats/alignments/phage.js';
import { scoreTable } from '../../formats/reads/quality-scale.js';
import { RecordSorter } from '../../formats/io/record-sorter.js';
import { samHeader, samLine, type SamHeader, type SamRecord } from '../../formats/alignments/sam.js';
import { TileReads } from '../../formats/reads/tile-reads.js';
import { laneScale } from './lane-scale.js';
import { plainNames } from '../../formats/genome/entry-names.js';
import { sortKeys, type Genome } from '../genome/genome.js';
import { resultParsers, type ResultFormat } from './read-places.js';
import { joinMates, samRecord } from './sam-record.js';

export interface AlignmentSources {
  /** `reads` and `results` have one file for each read of a cluster. Without `passFlags`, all pass. */
  readonly tiles: readonly {
    readonly reads: readonly string[];
    readonly results: readonly string[];
    readonly passFlags?: string;
  }[];
  readonly format: ResultFormat;
  readonly genome: Genome;
  readonly readGroup: SamHeader['readGroup'];
}

/** A sorted BAM file and its index, with one record for every read. */
export function writeSortedBam(sources: AlignmentSources, bamPath: string, indexPath: string): Promise<void> {
  const keyOf = sortKeys(sources.genome.entries);
  const encoded = new ByteBuffer();
  return RecordSorter.beside(bamPath, async (sorter) => {
    await forEachRecord(sources, (record) => {
      encoded.length = 0;
      encodeBamRecord(encoded, record, sources.readGroup.id);
      sorter.add(record.entry < 0 ? Infinity : keyOf(record.entry, record.start), encoded.bytes, 0, encoded.length);
    });
    await writeBam(bamPath, indexPath, headerOf(sources, true), (add) => sorter.drain(add));
  });
}

/** A SAM file in the order of the reads. */
export function writeSam(sources: AlignmentSources, path: string): Promise<void> {
  const header = headerOf(sources, false);
  return FileWriter.to([path], (file) => {
    file.text(samHeader(header));
    return forEachRecord(sources, (record) => {
      file.text(samLine(record, header));
      file.endLine();
    });
  });
}

function headerOf({ genome, readGroup }: AlignmentSources, isSorted: boolean): SamHeader {
  const names = plainNames(genome.entries);
  return {
    isSorted,
    readGroup,
    references: genome.entries.map(({ length }, entry) => ({ name: names[entry], length })),
  };
}

async function forEachRecord(
  { tiles, format, genome }: AlignmentSources,
  listener: (record: SamRecord) => void,
): Promise<void> {
  const parserOf = resultParsers(format, genome.entries);
  const scales = await Promise.all(tiles[0].reads.map((_, read) => laneScale(tiles.map(({ reads }) => reads[read]))));
  for (const [index, { reads, results, passFlags }] of tiles.entries()) {
    const phred = scales.map(({ ofFile }) => ofFile[index] && scoreTable(ofFile[index], 'phred33'));
    await LineReader.over([...reads, ...results, ...(passFlags ? [passFlags] : [])], async (...readers) => {
      const files = await Promise.all(reads.map((_, read) => TileReads.open(readers[read])));
      if (format === 'phage') await skipHeader(readers[1]);
      const parsers = files.map((_, read) => parserOf(readers[files.length + read]));
      while (await LineReader.advanceTogether(readers)) {
        const passed = !passFlags || parsePassFlag(readers.at(-1)!);
        const records = files.map((file, read) => {
          const text = file.fields();
          const place = parsers[read](text.bases.length);
          return samRecord(text, phred[read], typeof place === 'string' ? undefined : place, passed, genome);
        });
        if (records.length === 2) joinMates(records[0], records[1]);
        records.forEach((record) => listener(record));
      }
    });
  }
}

// Files of hits -> BED and WIG, for genome browsers and peak callers.
import { miroNames } from '../../formats/genome/entry-names.js';
import type { GenomeEntry } from '../../formats/genome/packed.js';
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { printable } from '../../formats/io/fields.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { InputError } from '../../formats/io/input-error.js';
import { HitFilter, type HitLimits } from './hit-filter.js';
import { withSortedHits, type HitCursor } from './sorted-hits.js';
import { WindowSweep } from './window-sweep.js';

const TAB = 9;
const { max, min, round } = Math;

export interface TrackOptions extends HitLimits {
  readonly inputs: readonly string[];
  readonly bed: string;
  readonly wig: string;
  /** Users' text. */
  readonly name: string;
  readonly description: string;
  /** The bases that one value of the WIG file stands for. */
  readonly span: number;
  /** By the names that the hits have. Items are cut off at the ends of these entries. */
  readonly lengths?: ReadonlyMap<string, number>;
  /** A folder for the sorted hits. */
  readonly temporary: string;
  readonly warn?: (message: string) => void;
}

/** Gives the statistics, for a log. */
export function writeTracks(options: TrackOptions): Promise<string> {
  const { name, description, span } = options;
  const filter = new HitFilter(options);
  return withSortedHits({ ...options, filter, purpose: 'tracks' }, (groups, newCursor) =>
    FileWriter.to([options.bed, options.wig], (bed, wig) => {
      // A browser keeps only one track of each name.
      const labels = (kind: string): string => `name=${quoted(`${name} ${kind}`)} description=${quoted(description)}`;
      bed.text(`track ${labels('reads')} useScore=1\n`);
      wig.text(`track type=wiggle_0 ${labels('coverage')} visibility=full\n`);
      let chromosome = '';
      let length = Infinity;
      let currentSpan = 0;
      const sweep = new WindowSweep(span, span, (first, last, reads) => {
        for (let bin = first; bin <= last; bin++) {
          // Only a new heading can make a chromosome's last bin shorter.
          const width = min(span, length - bin * span);
          if (width !== currentSpan) wig.text(`variableStep chrom=${chromosome} span=${(currentSpan = width)}\n`);
          wig.number(bin * span + 1);
          wig.byte(TAB);
          wig.number(reads);
          wig.endLine();
        }
      });
      const [hits, line, references] = [newCursor(), new ByteBuffer(), new Map<string, string>()];
      for (const group of groups) {
        chromosome = chromosomeName(group.reference);
        length = options.lengths ? (options.lengths.get(group.reference) ?? 0) : Infinity;
        currentSpan = 0;
        if (references.has(chromosome)) {
          const both = [references.get(chromosome)!, group.reference].map((reference) => `"${printable(reference)}"`);
          throw new InputError(options.inputs[0], undefined, `${both.join(' and ')} would have one name in a track`);
        }
        references.set(chromosome, group.reference);
        line.length = 0;
        line.text(`${chromosome}\t`);
        const nameEnd = line.length;
        for (hits.enter(group); hits.next(); line.length = nameEnd) {
          if (hits.start > length) {
            const place = `${printable(group.reference)}:${hits.start}`;
            throw new InputError(options.inputs[0], undefined, `a hit lies at ${place}, which the reference lacks`);
          }
          // A read with an inserted base is longer than its place.
          hits.end = min(hits.end, length);
          sweep.add(hits.start, hits.end, hits.count);
          appendBedColumns(line, hits);
          for (let copy = 0; copy < hits.count; copy++) {
            bed.span(line.bytes, 0, line.length);
            bed.endLine();
          }
        }
        sweep.finish();
      }
      for (const doubt of filter.lengthDoubts()) options.warn?.(doubt);
      return ['TRACK STATISTICS:', ...filter.account(), ''].join('\n');
    }),
  );
}

/** For `lengths`. Hits name an entry by its whole header, and those of other programs by its first word. */
export function lengthsOf(entries: readonly GenomeEntry[]): Map<string, number> {
  const names = [...entries.map(({ name }) => name), ...miroNames(entries)];
  return new Map(names.map((name, index) => [name, entries[index % entries.length].length]));
}

/** All but the first. BED counts from 0, and its end is exclusive. */
function appendBedColumns(line: ByteBuffer, hit: HitCursor): void {
  line.number(hit.start - 1);
  line.byte(TAB);
  line.number(hit.end);
  line.text('\tid:');
  line.span(hit.record.bytes, hit.textStart, hit.record.end);
  line.byte(TAB);
  line.number(round(max(0, 1000 - 200 * hit.mismatches) / hit.places));
  line.text(hit.isReverse ? '\t-' : '\t+');
}

/** The first word. Readers skip a line that starts like a comment or a header, so such a name gets a `_` before it. */
function chromosomeName(reference: string): string {
  return reference.split(/[\s\p{Cc}]/u, 1)[0].replace(/^(?=#|(track|browser)$)/i, '_');
}

/** A track line has no escapes. */
function quoted(text: string): string {
  return `"${text.replace(/[\s\p{Cc}]/gu, ' ').replace(/["\\<>]/g, '_')}"`;
}

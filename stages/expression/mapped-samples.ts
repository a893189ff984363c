// The hits of several samples on one reference, read by read.
import { printable } from '../../formats/io/fields.js';
import { readGenomeFile } from '../../formats/genome/packed.js';
import { forEachHit } from '../../formats/miro/hits.js';
import { miroNames } from '../../formats/genome/entry-names.js';
import { findGenome } from '../genome/genome-source.js';
import { Genome } from '../genome/genome.js';
import { packGenome } from '../genome/pack-genome.js';
import { basesAt, type Place } from './places.js';

export interface MappedFiles {
  /** A `.genome` file, or a reference in any form that users give. */
  readonly reference: { readonly packed: string } | { readonly source: string };
  readonly samples: readonly { readonly name: string; readonly hits: readonly string[] }[];
}

export interface Hit extends Place {
  readonly mismatches: number;
}

export interface MappedRead {
  /** Its number in the sample's collapsed reads. */
  readonly id: number;
  readonly bases: string;
  readonly count: number;
  /** How many equally good places it has. Of very many, `hits` holds only the first. */
  readonly places: number;
  readonly hits: Hit[];
}

export class MappedSamples {
  readonly names: readonly string[];
  /** One word each. */
  readonly entryNames: readonly string[];
  readonly #entries: Map<string, number>;

  private constructor(
    readonly genome: Genome,
    private readonly samples: MappedFiles['samples'],
  ) {
    this.names = samples.map(({ name }) => name);
    this.entryNames = miroNames(genome.entries).map(firstWord);
    this.#entries = new Map(this.entryNames.map((name, entry) => [name, entry]));
  }

  static async open({ reference, samples }: MappedFiles): Promise<MappedSamples> {
    const packed =
      'packed' in reference ? readGenomeFile(reference.packed) : packGenome(findGenome(reference.source).files);
    return new MappedSamples(new Genome(await packed), samples);
  }

  /** Other samples on the same reference. */
  of(samples: MappedFiles['samples']): MappedSamples {
    return new MappedSamples(this.genome, samples);
  }

  /** With `entries`, only the reads that have a hit on one of those. */
  async forEachRead(
    listener: (read: MappedRead, sample: number) => void,
    entries?: ReadonlySet<number>,
  ): Promise<void> {
    for (const sample of this.samples.keys())
      await this.forEachReadOf(sample, (read) => listener(read, sample), entries);
  }

  async forEachReadOf(
    sample: number,
    listener: (read: MappedRead) => void,
    entries?: ReadonlySet<number>,
  ): Promise<void> {
    const ofEntries = (read: MappedRead): void => {
      if (read.hits.some(({ entry }) => entries!.has(entry))) listener(read);
    };
    for (const path of this.samples[sample].hits) await this.#readFile(path, entries ? ofEntries : listener, entries);
  }

  /** The reference under a hit, base for base. Undefined if the read has insertions or deletions there. */
  referenceUnder({ bases }: MappedRead, hit: Hit): string | undefined {
    const reference = basesAt(this.genome, hit);
    let differences = 0;
    for (let at = 0; at < bases.length; at++) if (bases[at] !== reference[at] && bases[at] !== 'N') differences++;
    return differences <= hit.mismatches ? reference : undefined;
  }

  async #readFile(path: string, listener: (read: MappedRead) => void, entries?: ReadonlySet<number>): Promise<void> {
    const entryByNumber: (number | undefined)[] = [];
    // Met again, such a read would be counted twice.
    const partlyListed = new Set<string>();
    let read: MappedRead | undefined;
    let readId = '';
    await forEachHit([path], (line, lines) => {
      const { isReverse, mismatches, count, places } = line;
      const entry = (entryByNumber[line.referenceNumber] ??= this.#entries.get(firstWord(line.reference)));
      if (entry === undefined) throw lines.error(`${printable(line.reference)} is not in the reference`);
      const start = line.position - 1;
      const end = start + line.length;
      // A hit with inserted bases is shorter than its read.
      if (end > this.genome.entries[entry].length + mismatches)
        throw lines.error(
          `the hit ends past the end of ${printable(line.reference)}; were the reads mapped to this reference?`,
        );

      if (places === 1 && entries?.has(entry) === false) return;
      const bases = line.sequence();
      const id = places === 1 ? '' : line.id();
      if (read && (places === 1 || id !== readId || count !== read.count || bases !== read.bases)) {
        partlyListed.add(`${readId} ${read.count} ${read.bases}`);
        listener(read);
        read = undefined;
      }
      if (!read && places > 1 && partlyListed.size > 0 && partlyListed.has(`${id} ${count} ${bases}`))
        throw lines.error(
          `the hits of read ${printable(line.id())} are not on adjacent lines; sort the file by its first column`,
        );
      readId = id;
      read ??= { id: line.idNumber(), bases, count, places, hits: [] };
      if (read.hits.push({ entry, isReverse, start, end, mismatches }) < places) return;
      listener(read);
      read = undefined;
    });
    if (read) listener(read);
  }
}

function firstWord(name: string): string {
  return name.split(' ', 1)[0];
}

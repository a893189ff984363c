// The distinct sequences of each mature miRNA, and how they differ from it: as a table, and as mirGFF3.
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { byteOrderMark, sheetCell } from '../../formats/miro/count-table.js';
import { cigarText, escaped, mirgffHeader, uidOf, variantText, type Variation } from '../../formats/miro/mirgff.js';
import type { Assignment, Expression } from './count-reads.js';
import type { MappedRead } from './mapped-samples.js';
import { offsetIn, widened, type MirnaPlace, type Place } from './places.js';

/** How far from the 3' end an added tail can start, unless all of it differs from the precursor. */
const MOST_MIXED_TAIL = 3;
const TAB = 9;
const COMMA = 44;

interface Isomir {
  readonly bases: string;
  /** What lies under it in the reference. */
  readonly template: string;
  readonly hit: Place;
  readonly mirna: MirnaPlace;
  readonly places: number;
}

/** `offset` is how far the read starts past the miRNA's first base. */
export function variationOf(bases: string, template: string, offset: number, matureLength: number): Variation {
  const { length } = bases;
  let added3 = 0;
  for (let tail = 1, differing = 0; tail < length && (tail <= MOST_MIXED_TAIL || added3 === tail - 1); tail++) {
    if (bases[length - tail] === template[length - tail]) continue;
    // An added base matches the precursor by chance one time in four, so a tail may hold matches.
    if (2 * ++differing >= tail) added3 = tail;
  }
  let added5 = 0;
  for (let at = 0; at < -offset; at++) if (bases[at] !== template[at]) added5 = at + 1;
  const substitutions: number[] = [];
  for (let at = added5; at < length - added3; at++) if (bases[at] !== template[at]) substitutions.push(at + 1);
  return { shift5: offset + added5, shift3: offset + length - added3 - matureLength, added5, added3, substitutions };
}

export class Isomirs {
  /** For each row, the numbers of its isomiRs by sequence. The next three lists are by that number. */
  readonly #rows: (Map<string, number> | undefined)[] = [];
  readonly #isomirs: Isomir[] = [];
  readonly #totals: number[] = [];
  readonly #lastCounts: number[] = [];
  /** Most sequences are in few samples, so counts are chained: a sample, its reads, and where the count before is, or 0. */
  #counts = new Uint32Array(1 << 12);
  #nextCount = 1;
  /** The last that was written, which is most likely the next too. */
  #parent = { name: '', text: '' };

  constructor(private readonly expression: Expression) {}

  /** A read with insertions or deletions is left out. An N is no sign of a variant, and takes the precursor's base. */
  add(read: MappedRead, { row, hit, place }: Assignment, sample: number, reads: number): void {
    const known = (this.#rows[row] ??= new Map<string, number>());
    let number = known.get(read.bases);
    if (number === undefined) {
      const template = this.expression.mapped.referenceUnder(read, hit);
      if (template === undefined) return;
      const fill = (_: string, at: number): string => (template[at] === 'N' ? 'A' : template[at]);
      const bases = read.bases.includes('N') ? read.bases.replace(/N/g, fill) : read.bases;
      number = bases === read.bases ? undefined : known.get(bases);
      if (number === undefined) {
        number = this.#isomirs.push({ bases, template, hit, mirna: place, places: read.places }) - 1;
        this.#totals[number] = this.#lastCounts[number] = 0;
        known.set(bases, number);
      }
    }
    const at = this.#nextCount;
    if (at + 3 > this.#counts.length) {
      const larger = new Uint32Array(2 * at);
      larger.set(this.#counts);
      this.#counts = larger;
    }
    this.#counts[at] = sample;
    this.#counts[at + 1] = reads;
    this.#counts[at + 2] = this.#lastCounts[number];
    this.#lastCounts[number] = at;
    this.#nextCount += 3;
    this.#totals[number] += reads;
  }

  /** In the order of the rows, and within one the most abundant first. */
  async write(tablePath: string, gffPath: string): Promise<void> {
    const { table, features } = this.expression;
    const counts = new Float64Array(table.samples.length);
    const cells = new ByteBuffer();
    await FileWriter.to([tablePath, gffPath], (sheet, gff) => {
      sheet.text(byteOrderMark([...table.samples, ...table.names].join('')));
      sheet.text(`${['miRNA', 'Sequence', 'Variant', ...table.samples].map(sheetCell).join('\t')}\n`);
      gff.text(mirgffHeader(features.database, table.samples));
      for (const [row, name] of table.names.entries()) {
        const numbers = [...(this.#rows[row]?.values() ?? [])];
        const nameCell = sheetCell(name);
        const gffName = escaped(name);
        for (const number of numbers.sort((a, b) => this.#totals[b] - this.#totals[a])) {
          const isomir = this.#isomirs[number];
          const { bases, template, hit, mirna } = isomir;
          const variation = variationOf(bases, template, offsetIn(mirna, hit), mirna.end - mirna.start);
          const variant = variantText(variation);
          counts.fill(0);
          for (let at = this.#lastCounts[number]; at > 0; at = this.#counts[at + 2])
            counts[this.#counts[at]] += this.#counts[at + 1];
          cells.length = 0;
          for (const count of counts) {
            cells.byte(TAB);
            cells.number(count);
          }
          sheet.text(`${nameCell}\t${bases}\t${variant.includes(',') ? `"${variant}"` : variant}`);
          sheet.span(cells.bytes, 0, cells.length);
          sheet.endLine();

          const annotation = `${this.#annotation(isomir, gffName, variation, variant)};Expression=`;
          for (let at = 1; at < cells.length; at++) if (cells.bytes[at] === TAB) cells.bytes[at] = COMMA;
          // Node copies a long text faster than `text` does.
          gff.length += gff.reserve(3 * annotation.length).write(annotation, gff.length);
          gff.span(cells.bytes, 1, cells.length);
          gff.text(';Filter=PASS');
          gff.endLine();
        }
      }
    });
  }

  /** Positions are those of the templated bases: on the hairpin where a GFF3 names it, and else on the reference's entry. */
  #annotation(isomir: Isomir, name: string, variation: Variation, variant: string): string {
    const { mapped, features } = this.expression;
    const { bases, template, hit, mirna, places } = isomir;
    const templated = widened(hit, -variation.added5, -variation.added3);
    const { hairpin } = mirna;
    const parentName = hairpin?.name ?? mapped.entryNames[hit.entry];
    if (this.#parent.name !== parentName) this.#parent = { name: parentName, text: escaped(parentName) };
    const parent = this.#parent.text;
    const start = hairpin ? offsetIn(hairpin.place, templated) : templated.start;
    const stretch = `${Math.max(1, start + 1)}\t${start + templated.end - templated.start}`;
    const strand = hit.isReverse && !hairpin ? '-' : '+';
    const type = variant === 'NA' ? 'ref_miRNA' : 'isomiR';
    const columns = `${parent}\t${features.database}\t${type}\t${stretch}\t.\t${strand}\t.`;
    const identity = `Read=${bases};UID=${uidOf(bases)};Name=${name};Parent=${parent}`;
    return `${columns}\t${identity};Variant=${variant};Cigar=${cigarText(variation, template)};Hits=${places}`;
  }
}

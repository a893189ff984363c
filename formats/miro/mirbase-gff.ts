// miRBase's GFF3: where the hairpins and mature miRNAs of one species lie in its genome. MirGeneDB's is read too.
import { printable } from '../io/fields.js';
import { InputError } from '../io/input-error.js';
import { textOfCell } from '../io/table-text.js';
import { readSmallText } from '../io/text-decoding.js';

/** A hundred times the human file. */
const MOST_BYTES = 1 << 26;
const MOST_MATURE_BASES = 50;
const HAIRPIN_TYPES = /^(miRNA_primary_transcript|pre_miRNA|primary_transcript)$/i;
const MATURE_TYPES = /^miRNA$/i;

/** `start` counts from 0, and `end` is exclusive. */
export interface AnnotatedStretch {
  readonly name: string;
  readonly chromosome: string;
  readonly isReverse: boolean;
  readonly start: number;
  readonly end: number;
  readonly line: number;
}

export interface AnnotatedMirna extends AnnotatedStretch {
  readonly hairpin: AnnotatedStretch | undefined;
}

export interface MirnaAnnotation {
  /** One for each copy, in the order of the file. */
  readonly mirnas: readonly AnnotatedMirna[];
  /** As in `GRCh38` and `miRBasev22`, if the comments say. */
  readonly genomeBuild: string | undefined;
  readonly database: string | undefined;
}

type Attributes = ReadonlyMap<string, string>;

export async function readMirnaAnnotation(path: string): Promise<MirnaAnnotation> {
  const text = await readSmallText(path, MOST_BYTES);
  const matures: { stretch: AnnotatedStretch; parent: string | undefined }[] = [];
  // By chromosome.
  const hairpins = new Map<string, { stretch: AnnotatedStretch; ids: (string | undefined)[] }[]>();
  for (const [index, line] of text.split('\n').entries()) {
    const cells = cellsOf(line.trim());
    if (cells[0] === '##FASTA') break;
    if (cells.length === 0 || cells[0].startsWith('#')) continue;
    const fail = (reason: string): never => {
      throw new InputError(path, index + 1, reason);
    };
    if (cells.length < 9) fail(`a line of GFF3 has 9 columns with tabs between them, and this has ${cells.length}`);
    const isMature = MATURE_TYPES.test(cells[2]);
    if (!isMature && !HAIRPIN_TYPES.test(cells[2])) continue;
    const attributes = attributesOf(cells.slice(8).join(' '));
    const stretch = stretchOf(cells, attributes, index + 1, fail);
    if (isMature) {
      if (stretch.end - stretch.start > MOST_MATURE_BASES)
        fail(`${printable(stretch.name)} is too long for a mature miRNA; use miRBase's GFF3, not one of genes`);
      matures.push({ stretch, parent: attributes.get('derives_from') ?? attributes.get('parent') });
    } else {
      if (!hairpins.has(stretch.chromosome)) hairpins.set(stretch.chromosome, []);
      hairpins.get(stretch.chromosome)!.push({ stretch, ids: [attributes.get('id'), attributes.get('alias')] });
    }
  }
  if (matures.length === 0) throw new InputError(path, undefined, 'no line is of the type miRNA');
  const mirnas = matures.map(({ stretch, parent }) => {
    // The copies of a hairpin share an accession, so the place decides among them.
    const around = (hairpins.get(stretch.chromosome) ?? []).filter((hairpin) => holds(hairpin.stretch, stretch));
    return { ...stretch, hairpin: (around.find(({ ids }) => parent && ids.includes(parent)) ?? around.at(0))?.stretch };
  });
  const release = /^#.{0,40}miRBase +v?(\d+(?:\.\d+)?)/im.exec(text)?.[1];
  const genomeBuild = /^# *genome-build-id:[ \t]*([\w.-]+)/im.exec(text)?.[1];
  return { mirnas, genomeBuild, database: release && `miRBasev${release}` };
}

/** An editor or a web page may have turned the tabs into spaces. */
function cellsOf(line: string): string[] {
  if (line === '') return [];
  const cells = line.split('\t');
  return (cells.length >= 9 ? cells : line.split(/\s+/)).map((cell) => textOfCell(cell.trim()).replace(/^"(?=#)/, ''));
}

/** By their tags in lower case. */
function attributesOf(column: string): Attributes {
  const pairs = column.split(';').map((pair) => pair.split('='));
  return new Map(pairs.map(([tag, value = '']) => [tag.trim().toLowerCase(), unescaped(value.trim())]));
}

function unescaped(value: string): string {
  return value.replace(/(%[\da-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}

function stretchOf(
  [chromosome, , , first, last, , strand]: readonly string[],
  attributes: Attributes,
  line: number,
  fail: (reason: string) => never,
): AnnotatedStretch {
  const [start, end] = [first, last].map((cell) => (/^\d{1,10}$/.test(cell) ? Number(cell) : NaN));
  if (!(start >= 1 && end >= start))
    fail(`"${printable(first)}" to "${printable(last)}" is no stretch; write whole numbers from 1, the lower first`);
  if (strand !== '+' && strand !== '-') fail(`the strand is "${printable(strand)}", and must be + or -`);
  const name = attributes.get('name') || attributes.get('id') || fail('the last column has neither Name= nor ID=');
  return { name, chromosome: unescaped(chromosome), isReverse: strand === '-', start: start - 1, end, line };
}

function holds(outer: AnnotatedStretch, inner: AnnotatedStretch): boolean {
  return outer.isReverse === inner.isReverse && outer.start <= inner.start && inner.end <= outer.end;
}

// miRBase's GFF3 -> where its mature miRNAs lie in a reference, which is the genome or the hairpins.
import { printable } from '../../formats/io/fields.js';
import { InputError } from '../../formats/io/input-error.js';
import type { AnnotatedMirna, AnnotatedStretch, MirnaAnnotation } from '../../formats/miro/mirbase-gff.js';
import type { MappedSamples } from './mapped-samples.js';
import { offsetIn, type MirnaPlace, type Place } from './places.js';

/** One for each name, with all its copies. None if the reference has neither the chromosomes nor the hairpins. */
export function placeMirnas(
  path: string,
  { mirnas, genomeBuild }: MirnaAnnotation,
  { genome, entryNames }: MappedSamples,
  note: (message: string) => void,
): { name: string; places: MirnaPlace[] }[] {
  const exact = new Map(entryNames.map((name, entry) => [name, entry]));
  const loose = new Map(entryNames.map((name, entry) => [plainChromosome(name), entry]));
  const onChromosome = (mirna: AnnotatedMirna): MirnaPlace | undefined => {
    const entry = exact.get(mirna.chromosome) ?? loose.get(plainChromosome(mirna.chromosome));
    if (entry === undefined) return undefined;
    if ((mirna.hairpin ?? mirna).end > genome.entries[entry].length) {
      const reason = `${printable(mirna.name)} lies past the end of ${printable(entryNames[entry])}`;
      throw new InputError(
        path,
        mirna.line,
        `${reason}; is the reference ${genomeBuild ?? 'the genome of this file'}?`,
      );
    }
    const { hairpin } = mirna;
    return { ...placeOf(mirna, entry), hairpin: hairpin && { name: hairpin.name, place: placeOf(hairpin, entry) } };
  };
  const onHairpin = (mirna: AnnotatedMirna): MirnaPlace | undefined => {
    const { hairpin } = mirna;
    const entry = hairpin && exact.get(hairpin.name);
    // A hairpin of another length is of another release, where the offset does not hold.
    if (entry === undefined || genome.entries[entry].length !== hairpin!.end - hairpin!.start) return undefined;
    const start = offsetIn(placeOf(hairpin!, entry), placeOf(mirna, entry));
    return { entry, isReverse: false, start, end: start + mirna.end - mirna.start };
  };

  const byName = new Map<string, MirnaPlace[]>();
  const unplaced: AnnotatedMirna[] = [];
  for (const mirna of mirnas) {
    const place = onChromosome(mirna) ?? onHairpin(mirna);
    if (!place) unplaced.push(mirna);
    else if (!byName.get(mirna.name)?.push(place)) byName.set(mirna.name, [place]);
  }
  const lost = unplaced.filter(({ name }) => !byName.has(name));
  if (lost.length > 0 && byName.size > 0) {
    const example = `${printable(lost[0].name)} on ${printable(lost[0].chromosome)}`;
    const count = new Set(lost.map(({ name }) => name)).size;
    note(
      `warning: the reference lacks the place of ${count} of the GFF3's miRNAs, such as ${example}, so they have no row`,
    );
  }
  return Array.from(byName, ([name, places]) => ({ name, places }));
}

function placeOf({ isReverse, start, end }: AnnotatedStretch, entry: number): Place {
  return { entry, isReverse, start, end };
}

/** UCSC's `chr1` and `chrM` are Ensembl's `1` and `MT`. */
function plainChromosome(name: string): string {
  return name.toLowerCase().replace(/^chr/, '').replace(/^mt$/, 'm');
}

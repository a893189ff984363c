// Guesses the precursor of a miRNA in a genome.
import type { Genome } from '../genome/genome.js';
import { foldAll } from './folding/fold-all.js';
import { partnersOf } from './folding/fold.js';
import { basesAt, offsetIn, widened, type Place } from './places.js';

const { max, min } = Math;
/** The miRNA may be on either arm, so each of these flanks is tried on each side of it. */
const FAR_FLANKS = [60, 100];
const NEAR_FLANK = 20;
/** What is kept of the stem below the miRNA and its star. */
const STEM_BASES = 15;
/** miRDeep2 asks as much of a precursor. */
const LEAST_PAIRED_SHARE = 0.6;

/** Of the stems in which the miRNA pairs well, the one with the least energy for its length. */
export async function exciseHairpin(genome: Genome, mature: Place, program: string): Promise<Place> {
  const length = mature.end - mature.start;
  const around = (before: number, after: number): Place => {
    const place = widened(mature, before, after);
    return { ...place, start: max(0, place.start), end: min(genome.entries[place.entry].length, place.end) };
  };
  const foldEach = async (places: Place[]): Promise<{ place: Place; star: number[]; energy: number }[]> => {
    const folds = await foldAll(
      places.map((place) => basesAt(genome, place)),
      program,
    );
    return places.map((place, index) => {
      const first = offsetIn(place, mature);
      const partners = [...partnersOf(folds[index].structure).subarray(first, first + length)];
      const star = starOf(
        partners.filter((partner) => partner >= 0).map((partner) => partner - first),
        length,
      );
      return { place, star, energy: folds[index].energy };
    });
  };
  const windows = await foldEach(FAR_FLANKS.flatMap((far) => [around(NEAR_FLANK, far), around(far, NEAR_FLANK)]));
  const stems = await foldEach(
    windows.map(({ star }) => around(STEM_BASES - min(0, ...star), STEM_BASES + max(0, max(...star) + 1 - length))),
  );
  const paired = stems.filter(({ star }) => star.length >= LEAST_PAIRED_SHARE * length);
  const density = ({ place, energy }: (typeof stems)[number]): number => energy / (place.end - place.start);
  return (paired.length > 0 ? paired : stems).reduce((best, stem) => (density(stem) < density(best) ? stem : best))
    .place;
}

/** The most of a miRNA's partners, counted from its first base, that lie outside it and close enough together for a duplex. */
function starOf(partners: readonly number[], length: number): number[] {
  const outside = partners.filter((partner) => partner < 0 || partner >= length);
  const stretches = outside.map((from) => outside.filter((partner) => partner >= from && partner < from + length + 6));
  return stretches.reduce((best, stretch) => (stretch.length > best.length ? stretch : best), []);
}

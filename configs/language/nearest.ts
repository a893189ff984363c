import { closest, distance } from 'fastest-levenshtein';

/** The known word that was most likely meant; undefined if none is close. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const lower = known.map((candidate) => candidate.toLowerCase());
  const typed = word.toLowerCase().slice(0, 100);
  const best = closest(typed, lower);
  return distance(typed, best) <= Math.max(2, typed.length / 2.5) ? known[lower.indexOf(best)] : undefined;
}

export function didYouMean(word: string, known: readonly string[]): string {
  const meant = nearest(word, known);
  return meant ? `did you mean ${meant}?` : `use one of: ${known.join(', ')}`;
}

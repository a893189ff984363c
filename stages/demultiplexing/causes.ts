// Why a barcode that many clusters have matches no row.
import { showBarcode } from './matcher.js';
import type { LanePlan, LaneRequest } from './model.js';
import { reverseComplement } from './plan-lane.js';

const NEAR = 2;

/** Over the bases that both have; Infinity if only one of the two has any. */
function differences(seen: string, written: string): number {
  if (written === '' || seen === '') return written === '' ? 0 : Infinity;
  let count = 0;
  for (let at = 0; at < Math.min(seen.length, written.length); at++) if (seen[at] !== written[at]) count++;
  return count;
}

const MISTAKES: readonly [cause: string, turn: (i7: string, i5: string) => string[]][] = [
  ['i5 reversed', (i7, i5) => [i7, reverseComplement(i5)]],
  ['i7 reversed', (i7, i5) => [reverseComplement(i7), i5]],
  ['both indexes reversed', (i7, i5) => [reverseComplement(i7), reverseComplement(i5)]],
  ['i7 and i5 swapped', (i7, i5) => [i5, i7]],
  ['i7 and i5 swapped, and one reversed', (i7, i5) => [i5, reverseComplement(i7)]],
  ['i7 and i5 swapped, and one reversed', (i7, i5) => [reverseComplement(i5), i7]],
  ['i7 and i5 swapped and reversed', (i7, i5) => [reverseComplement(i5), reverseComplement(i7)]],
];

/** Gives a function from a barcode, as in `ACGT+TTGA`, to its likely cause; that is empty if none is known. */
export function causeFinder({ rows, lane }: LaneRequest, plan: LanePlan): (barcode: string) => string {
  const asRead = (i5: string): string => (plan.reversesI5 ? reverseComplement(i5) : i5);
  const candidates: { indexes: string[]; cause: string }[] = [];
  for (const {
    indexes: [i7, i5],
    library,
    lane: own = lane,
  } of rows) {
    if (i7 === '') continue;
    if (own !== lane) {
      const cause = `${library.id}, whose row is for lane ${own}`;
      candidates.push({ indexes: [i7, i5], cause }, { indexes: [i7, reverseComplement(i5)], cause });
      continue;
    }
    for (const [mistake, turn] of MISTAKES) {
      if (i5 === '' && mistake !== 'i7 reversed') continue;
      const [first, second] = turn(i7, i5);
      candidates.push({ indexes: [first, asRead(second)], cause: `${library.id} with ${mistake}` });
    }
  }
  const nameOf = (library: number): string => plan.libraries[library].id;

  return (barcode) => {
    const [i7, i5 = ''] = barcode.split('+');
    if ([i7, i5].some((bases) => /^G{4,}$/.test(bases)))
      return 'no index was read, as for PhiX: two-colour instruments call darkness G';
    if (barcode.split('N').length > 2) return 'index cycles without a call';
    // A lane with one index says nothing about another lane's second.
    const distance = ([first, second]: readonly string[]): number =>
      differences(i7, first) + (i5 === '' ? 0 : differences(i5, second));
    const own = plan.barcodes.map((row) => ({ row, distance: distance(row.indexes.map((index) => index.bases)) }));
    const exact = candidates.find(({ indexes }) => distance(indexes) === 0);
    if (exact) return exact.cause;
    const [first, second] = [i7, i5].map((bases, which) =>
      plan.barcodes.find(({ indexes }) => bases !== '' && indexes[which].bases === bases),
    );
    if (first && second)
      return `the i7 of ${nameOf(first.library)} with the i5 of ${nameOf(second.library)}: a wrong row, or index hopping`;
    const nearest = own.sort((one, other) => one.distance - other.distance)[0] as (typeof own)[0] | undefined;
    const close =
      nearest && nearest.distance <= 1 ? undefined : candidates.find(({ indexes }) => distance(indexes) === 1);
    if (close) return close.cause;
    if (nearest && nearest.distance <= NEAR && showBarcode(nearest.row).length > 2 * NEAR)
      return `${nameOf(nearest.row.library)} with ${nearest.distance === 1 ? 'one base' : 'two bases'} misread or mistyped`;
    if (first ?? second)
      return `the ${first ? 'i7' : 'i5'} of ${nameOf((first ?? second)!.library)} with an unknown ${first ? 'i5' : 'i7'}`;
    return '';
  };
}

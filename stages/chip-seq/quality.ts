// A sample's sorted BAM file -> its library's complexity, its fragment length and its enrichment, in one pass.
import { readBamReferences } from '../../formats/alignments/bam/reader.js';
import { readJsonFile, writeJsonFile } from '../../formats/io/json-file.js';
import { sum } from '../../formats/io/sum.js';
import { complexityOf, PlaceCounter, type Complexity, type PlaceCounts } from './complexity.js';
import { CrossCorrelation, LAST_SHIFT } from './cross-correlation.js';
import { findFragmentPeak, meanAround, strandCoefficients } from './fragment-peak.js';
import type { FragmentPeak, StrandCoefficients } from './fragment-peak.js';
import { forEachUsableRead, LONGEST_FRAGMENT, type Fate } from './usable-reads.js';

const VERSION = 1;
const FIRST_SHOWN = -500;
const SHIFT_STEP = 5;
/** With fewer pairs of ends near each other, any one of them would pass for a peak. */
const LEAST_NEIGHBOURS = 500;
/** A cell has so many copies of it that its reads would swamp the figures. */
const MITOCHONDRION = /^(chr)?(M|MT|Mito)$/i;

export interface ChipQuality extends Complexity, StrandCoefficients {
  readonly isPaired: boolean;
  readonly fates: Readonly<Record<Fate, number>>;
  readonly places: PlaceCounts;
  /** The summed lengths of the pairs. */
  readonly pairedBases: Readonly<Record<'used' | 'duplicate', number>>;
  /** The commonest, or null if no read is usable. */
  readonly readLength: number | null;
  /** The median of the pairs, or for single reads the peak's shift. */
  readonly fragmentLength: number | null;
  readonly peak: FragmentPeak | null;
  /** Each value is the mean of the shifts around it. */
  readonly correlation: { readonly firstShift: number; readonly step: number; readonly values: readonly number[] };
}

export async function measureQuality(bam: string, isPaired: boolean, leastQuality: number): Promise<ChipQuality> {
  const entries = await readBamReferences(bam);
  const isLeftOut = entries.map(({ name }) => entries.length > 1 && MITOCHONDRION.test(name));
  const places = new PlaceCounter();
  const strands = new CrossCorrelation(entries);
  const readLengths = new Float64Array(LONGEST_FRAGMENT + 1);
  const fragmentLengths = new Float64Array(LONGEST_FRAGMENT + 1);
  const pairedBases = { used: 0, duplicate: 0 };
  const fates = await forEachUsableRead(bam, leastQuality, (read) => {
    if (read.standsForFragment) pairedBases[read.isDuplicate ? 'duplicate' : 'used'] += read.fragmentLength;
    if (isLeftOut[read.entry]) return;
    if (read.standsForFragment) places.add(read);
    if (read.isDuplicate) return;
    if (read.standsForFragment) fragmentLengths[read.fragmentLength]++;
    // Mates lie a fragment apart in any library, so only one of them can tell of enrichment.
    if (read.isSecond) return;
    strands.add(read);
    readLengths[Math.min(LONGEST_FRAGMENT, read.length)]++;
  });
  const correlation = strands.finish();
  const readLength = readLengths.indexOf(Math.max(...readLengths)) || null;
  const hasCurve = readLength !== null && strands.pairCount >= LEAST_NEIGHBOURS;
  const peak = (hasCurve && findFragmentPeak(correlation, readLength)) || null;
  const fragmentLength = (isPaired ? medianOf(fragmentLengths) : peak?.shift) || null;
  const values = Array.from({ length: (LAST_SHIFT - FIRST_SHOWN) / SHIFT_STEP + 1 }, (_, step) =>
    Number(meanAround(correlation, FIRST_SHOWN + step * SHIFT_STEP, SHIFT_STEP >> 1).toPrecision(6)),
  );
  return {
    isPaired,
    fates,
    places: places.counts,
    pairedBases,
    ...complexityOf(places.counts),
    readLength,
    fragmentLength,
    peak,
    ...(hasCurve ? strandCoefficients(correlation, peak?.shift, readLength) : { nsc: null, rsc: null }),
    correlation: { firstShift: FIRST_SHOWN, step: SHIFT_STEP, values },
  };
}

function medianOf(counts: Float64Array): number {
  const half = sum([...counts]) / 2;
  let seen = 0;
  return counts.findIndex((count) => (seen += count) >= half);
}

export function writeQuality(path: string, quality: ChipQuality): void {
  writeJsonFile(path, VERSION, quality);
}

export function readQuality(path: string): ChipQuality {
  return readJsonFile(path, VERSION);
}

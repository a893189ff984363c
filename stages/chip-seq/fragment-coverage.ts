// A sample's sorted BAM file -> a bigWig file of how many fragments cover each base.
import { readBamReferences } from '../../formats/alignments/bam/reader.js';
import { readJsonFile, writeJsonFile } from '../../formats/io/json-file.js';
import { sum } from '../../formats/io/sum.js';
import { writeBigWig, type IntervalListener } from '../../formats/tracks/bigwig.js';
import type { ChipQuality } from './quality.js';
import { forEachUsableRead, LONGEST_FRAGMENT, RING_SIZE } from './usable-reads.js';

const VERSION = 1;
const MASK = RING_SIZE - 1;
/** For single reads whose own length cannot be estimated, as in most controls. MACS assumes the same. */
const USUAL_FRAGMENT_LENGTH = 200;
const FINGERPRINT_STEPS = 200;

export interface CoverageOptions {
  readonly bam: string;
  readonly bigWig: string;
  readonly quality: ChipQuality;
  readonly leastQuality: number;
  /** In place of the estimate. Pairs have their own. */
  readonly fragmentLength: number | null;
  readonly countsDuplicates: boolean;
  /** For each million fragments, over the mean depth, or as they are. */
  readonly scaling: 'million' | 'genome' | 'none';
}

/** Depths are in fragments, before scaling. */
export interface ChipCoverage {
  /** The length that single reads were extended to; null for pairs. */
  readonly extension: number | null;
  /** As given, else as estimated, else the usual one. */
  readonly fragmentLength: number;
  /** What one fragment adds to a value of the file. */
  readonly scale: number;
  readonly genomeBases: number;
  readonly coveredBases: number;
  readonly meanDepth: number;
  readonly mostDepth: number;
  /** At even steps through the genome, from its least covered bases: the share of all coverage so far. */
  readonly fingerprint: readonly number[];
}

export async function writeFragmentCoverage(options: CoverageOptions): Promise<ChipCoverage> {
  const { bam, quality, countsDuplicates } = options;
  const entries = await readBamReferences(bam);
  const extension = options.fragmentLength ?? quality.fragmentLength ?? USUAL_FRAGMENT_LENGTH;
  const fragments = quality.fates.used + (countsDuplicates ? quality.fates.duplicate : 0);
  const pairedBases = quality.pairedBases.used + (countsDuplicates ? quality.pairedBases.duplicate : 0);
  const genomeBases = sum(entries.map(({ length }) => length));
  const scale = {
    million: 1e6 / (fragments || 1),
    genome: genomeBases / ((quality.isPaired ? pairedBases : fragments * extension) || 1),
    none: 1,
  }[options.scaling];
  const basesByDepth = [0];
  await writeBigWig(options.bigWig, entries, 2 * fragments, async (addInterval) => {
    const sweep = new DepthSweep(entries, (entry, start, end, depth) => {
      addInterval(entry, start, end, depth * scale);
      while (basesByDepth.length <= depth) basesByDepth.push(0);
      basesByDepth[depth] += end - start;
    });
    await forEachUsableRead(bam, options.leastQuality, (read) => {
      if (!read.standsForFragment || (read.isDuplicate && !countsDuplicates)) return;
      const length = read.fragmentLength || extension;
      const start = read.isReverse ? read.end - length : read.start;
      sweep.settle(read.entry, read.start - LONGEST_FRAGMENT);
      sweep.add(start, start + length);
    });
    sweep.settle(entries.length, 0);
  });
  const depths = sum(basesByDepth.map((bases, depth) => bases * depth));
  return {
    extension: quality.isPaired ? null : extension,
    fragmentLength: extension,
    scale,
    genomeBases,
    coveredBases: genomeBases - basesByDepth[0],
    meanDepth: depths / genomeBases,
    mostDepth: basesByDepth.length - 1,
    fingerprint: fingerprintOf(basesByDepth, genomeBases, depths),
  };
}

function fingerprintOf(basesByDepth: readonly number[], genomeBases: number, depths: number): number[] {
  let depth = 0;
  let basesBelow = 0;
  let depthsBelow = 0;
  return Array.from({ length: FINGERPRINT_STEPS + 1 }, (_, step) => {
    const bases = (step * genomeBases) / FINGERPRINT_STEPS;
    for (; basesBelow + basesByDepth[depth] < bases; depth++) {
      basesBelow += basesByDepth[depth];
      depthsBelow += depth * basesByDepth[depth];
    }
    return Number(((depthsBelow + depth * (bases - basesBelow)) / (depths || 1)).toFixed(4));
  });
}

/** Gives every base of the genome in order, as intervals of one depth. */
class DepthSweep {
  /** A ring, by position: the fragments that start there, less those that end. */
  readonly #changes = new Int32Array(RING_SIZE);
  #entry = 0;
  #position = 0;
  #lastChange = -1;
  #intervalStart = 0;
  #depth = 0;

  constructor(
    private readonly entries: readonly { readonly length: number }[],
    private readonly listener: IntervalListener,
  ) {}

  /** A fragment is cut off at the ends of its entry. */
  add(start: number, end: number): void {
    const last = Math.min(end, this.entries[this.#entry].length);
    this.#changes[Math.max(0, start) & MASK]++;
    this.#changes[last & MASK]--;
    if (last > this.#lastChange) this.#lastChange = last;
  }

  /** No later fragment starts before this place. */
  settle(entry: number, position: number): void {
    for (; this.#entry < entry; this.#entry++) {
      const { length } = this.entries[this.#entry];
      this.#advance(length + 1);
      this.#endInterval(length);
      this.#position = this.#intervalStart = 0;
      this.#lastChange = -1;
    }
    if (position > this.#position) this.#advance(position);
  }

  #advance(to: number): void {
    const changes = this.#changes;
    for (let at = this.#position, end = Math.min(to, this.#lastChange + 1); at < end; at++) {
      if (changes[at & MASK] === 0) continue;
      this.#endInterval(at);
      this.#depth += changes[at & MASK];
      changes[at & MASK] = 0;
    }
    this.#position = to;
  }

  #endInterval(end: number): void {
    if (end > this.#intervalStart) this.listener(this.#entry, this.#intervalStart, end, this.#depth);
    this.#intervalStart = end;
  }
}

export function writeCoverage(path: string, coverage: ChipCoverage): void {
  writeJsonFile(path, VERSION, coverage);
}

export function readCoverage(path: string): ChipCoverage {
  return readJsonFile(path, VERSION);
}

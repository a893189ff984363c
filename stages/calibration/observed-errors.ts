// Counts bases and errors by position in the read and raw quality, over uniquely aligned reads that passed the filter.
import { scoreTable, type QualityScale } from '../../formats/quality-scale.js';
import { HIGHEST_QUALITY } from '../../formats/quality-table.js';
import { BASE_CODE } from '../../formats/read.js';
import type { ResultFormat } from '../alignment/bam/read-places.js';
import type { Genome } from '../alignment/genome/genome.js';
import { forEachPlacedRead, type PlacedRead, type PlacedTile } from '../error-counting/placed-reads.js';
import { laneScale } from '../sequence-export/lane-scale.js';

export const QUALITIES = HIGHEST_QUALITY + 1;
/** A read file can be a whole lane. */
const MOST_READS_OF_TILE = 300_000;
const MOST_SEED_ERRORS = 2;
/** A read with a larger share of errors most likely does not come from where it was put. */
const MOST_ERROR_SHARE = 0.2;

export interface Sample {
  /** Each with one file of flags. */
  readonly tiles: readonly PlacedTile[];
  readonly format: ResultFormat;
  readonly genome: Genome;
  /** 0 for an aligner that has no limit on errors. */
  readonly seedLength: number;
}

export class ObservedErrors {
  /** By position in the read, then by raw Phred quality. */
  readonly bases: Float64Array[] = [];
  readonly errors: Float64Array[] = [];
  reads = 0;

  static async of({ tiles, format, genome, seedLength }: Sample): Promise<ObservedErrors> {
    const observed = new ObservedErrors();
    const { ofFile } = await laneScale(tiles.map(({ reads }) => reads));
    for (const [index, tile] of tiles.entries()) {
      const scale = ofFile[index];
      if (!scale) continue;
      const phred = phredOf(scale);
      const enough = observed.reads + MOST_READS_OF_TILE;
      await forEachPlacedRead(tile, format, genome, (read) => {
        if (read.flags[0] && read.outcome === 'unique') observed.#add(read, phred, seedLength);
        return observed.reads < enough;
      });
    }
    return observed;
  }

  /**
   * Reads with many errors are lost to the aligner or left out here, which would make the rest look too good. So a base
   * counts only if its read would have been kept whether that base was right or wrong.
   */
  #add({ reads, start, length, facing }: PlacedRead, phred: Int16Array, seedLength: number): void {
    const { bytes } = reads.lines;
    let [errors, seedErrors] = [0, 0];
    for (let cycle = 0; cycle < length; cycle++) {
      const call = BASE_CODE[bytes[start + cycle]];
      if (call === facing[cycle] || call === 4 || facing[cycle] === 4) continue;
      errors++;
      if (cycle < seedLength) seedErrors++;
    }
    const mostErrors = Math.max(MOST_SEED_ERRORS, Math.floor(MOST_ERROR_SHARE * length));
    if (errors > mostErrors || seedErrors > MOST_SEED_ERRORS) return;
    this.reads++;
    while (this.bases.length < length)
      for (const counts of [this.bases, this.errors]) counts.push(new Float64Array(QUALITIES));
    for (let cycle = 0; cycle < length; cycle++) {
      const call = BASE_CODE[bytes[start + cycle]];
      if (call === 4 || facing[cycle] === 4) continue;
      const quality = phred[bytes[start + length + 1 + cycle]];
      if (call !== facing[cycle]) this.errors[cycle][quality]++;
      else if (errors === mostErrors || (cycle < seedLength && seedErrors === MOST_SEED_ERRORS)) continue;
      this.bases[cycle][quality]++;
    }
  }
}

/** For each quality character, its row in a table. */
export function phredOf(scale: QualityScale): Int16Array {
  return scoreTable(scale, 'phred33').map((quality) => Math.min(quality, HIGHEST_QUALITY));
}

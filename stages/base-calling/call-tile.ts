import { writeCompressedByName } from '../../formats/io/compressed-output.js';
import { writeIntensityText } from '../../formats/instrument/intensities.js';
import { writeCallFiles, type CallFiles } from './call-files.js';
import { callAdaptively, callClassically } from './calls.js';
import { correct, type Calibration } from './correction.js';
import { cyclesOf, readTile, someCycles, type IntensitySource, type ReadSpan } from './tile-source.js';

/** A smaller tile gets the classic method, whose matrix and phasing can rest on more clusters than it has. */
const LEAST_CLUSTERS = 1000;

export interface CallTileOptions extends CallFiles {
  readonly source: IntensitySource;
  readonly reads: readonly (ReadSpan & Calibration)[];
  readonly isAdaptive: boolean;
  readonly signal: string;
  readonly note: (message: string) => void;
}

/** `_sig2.txt` always has the classic corrections, whichever method makes the calls. */
export async function callTile(options: CallTileOptions): Promise<void> {
  const { source, reads, note } = options;
  const tile = await readTile(source);
  const isAdaptive = options.isAdaptive && tile.count >= LEAST_CLUSTERS;
  if (options.isAdaptive && !isAdaptive)
    note(`tiles of fewer than ${LEAST_CLUSTERS} clusters are called by the classic method, not the adaptive one`);
  if (source.format !== 'text' && !source.positions)
    note('there are no _pos.txt files, so x and y only number the clusters');
  const signal = { ...tile, values: new Float32Array(reads.length > 1 ? tile.values.length : 0) };
  const calls = reads.map((read) => {
    const part = reads.length > 1 ? someCycles(tile, cyclesOf(read)) : tile;
    const corrected = correct(part, read);
    if (reads.length === 1) signal.values = corrected as Float32Array<ArrayBuffer>;
    for (let cluster = 0; cluster < tile.count && reads.length > 1; cluster++) {
      signal.values.set(
        corrected.subarray(4 * cluster * read.length, 4 * (cluster + 1) * read.length),
        4 * (cluster * tile.cycles + read.first),
      );
    }
    return isAdaptive ? callAdaptively(part, read) : callClassically(part, read, corrected);
  });
  await writeCompressedByName(options.signal, (file) => writeIntensityText(file, options.lane, options.tile, signal));
  await writeCallFiles(options, signal, calls);
}

// Runs the scan over all sites, in the kernel or plainly.
import { MOST_READ_BASES } from '../../../formats/reads/read.js';
import { ThreadKernel } from '../../../formats/io/kernels.js';
import { REPEATED, SITES_AT_ONCE, type Sites } from './sites.js';

/** A row of the table has the penalties against A, C, G, T, N and a boundary, and two numbers that the scan leaves alone. */
export const ROW_LENGTH = 8;
export const NO_SITE = 1 << 28;
/** The most reads in one scan, and their most bases together. */
export const [MOST_READS, MOST_BASES] = [1 << 14, 1 << 20];
/** Below this many reads, or above this length, working out a block's terms beforehand does not pay. */
const [LEAST_READS_TOGETHER, MOST_CYCLES_TOGETHER] = [400, 160];

export interface Scanner {
  /** The row of each cycle of each read. */
  readonly reads: Uint16Array;
  /** Four for each read: the least penalty, how many sites have it, the first of them, and if that is one, the next penalty. */
  readonly results: Int32Array;
  /** With `sharesRows`, all reads take a cycle's row from the same five. */
  scan(count: number, length: number, sharesRows: boolean): void;
}

interface Kernel {
  setSites(codes: number, pairs: number, size: number, stride: number, count: number): void;
  setScratch(reads: number, results: number, limits: number, bounds: number, pairTables: number): void;
  setProfile(pairRows: number, quadRows: number, quadIndex: number, quadParts: number, readQuads: number): void;
  scanEach(count: number, length: number): void;
  scanTogether(count: number, length: number): void;
}

const kernel = new ThreadKernel<Kernel>('stages/alignment/phage/kernels/site-scan');

/** A thread has one kernel, so a new scanner ends the use of the one before it. */
export function kernelScanner({ codes, stride, count }: Sites, table: Int32Array): Scanner | undefined {
  let size = table.byteLength;
  const place = (bytes: number): number => {
    const start = Math.ceil(size / 64) * 64;
    size = start + bytes;
    return start;
  };
  const [codesAt, pairs] = [place(codes.length), place(codes.length)];
  const [reads, results] = [place(2 * MOST_BASES), place(16 * MOST_READS)];
  const scratch = [place(MOST_READS), place(SITES_AT_ONCE), place(8 * (MOST_READ_BASES + 1))] as const;
  const [pairRows, quadRows] = [(25 * MOST_CYCLES_TOGETHER) / 2, (625 * MOST_CYCLES_TOGETHER) / 4];
  const profile = [
    place(pairRows * SITES_AT_ONCE),
    place(quadRows * SITES_AT_ONCE),
    place(4 * quadRows),
    place(8 * quadRows),
    place(MOST_BASES + 4 * MOST_READS),
  ] as const;
  const loaded = kernel.withRoom(size);
  if (!loaded) return undefined;
  const { exports, buffer } = loaded;
  new Int32Array(buffer).set(table);
  new Uint8Array(buffer).set(codes, codesAt);
  exports.setSites(codesAt, pairs, codes.length, stride, count);
  exports.setScratch(reads, results, ...scratch);
  exports.setProfile(...profile);
  return {
    reads: new Uint16Array(buffer, reads, MOST_BASES),
    results: new Int32Array(buffer, results, 4 * MOST_READS),
    scan(readCount, length, sharesRows) {
      if (sharesRows && readCount >= LEAST_READS_TOGETHER && length <= MOST_CYCLES_TOGETHER)
        exports.scanTogether(readCount, length);
      else exports.scanEach(readCount, length);
    },
  };
}

export function plainScanner({ codes, stride, count }: Sites, table: Int32Array): Scanner {
  const [reads, results] = [new Uint16Array(MOST_BASES), new Int32Array(4 * MOST_READS)];
  const scanOne = (rows: Uint16Array): number[] => {
    let [best, hits, bestSite, second] = [NO_SITE, 0, 0, NO_SITE];
    for (let site = 0; site < count; site++) {
      if (codes[site] & REPEATED) continue;
      let penalty = 0;
      for (let cycle = 0; cycle < rows.length && penalty < second; cycle++)
        penalty += table[ROW_LENGTH * rows[cycle] + (codes[site + cycle * stride] & ~REPEATED)];
      if (penalty < best) [second, best, bestSite, hits] = [best, penalty, site, 1];
      else if (penalty < second && penalty === best) hits++;
      else if (penalty < second) second = penalty;
    }
    return [best, hits, bestSite, second];
  };
  const scan = (readCount: number, length: number): void => {
    for (let read = 0; read < readCount; read++)
      results.set(scanOne(reads.subarray(read * length, (read + 1) * length)), 4 * read);
  };
  return { reads, results, scan };
}

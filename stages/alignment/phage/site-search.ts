// phageAlign's search: a read's best score over all sites, with no limit on errors, and the score after that.
import { NO_NEXT_BEST } from '../../../formats/phage-align.js';
import { STAND_IN_QUALITY } from '../../../formats/quality-scale.js';
import { BASE_CODE, MOST_READ_BASES } from '../../../formats/read.js';
import type { TileReads } from '../../../formats/tile-reads.js';
import { ThreadKernel } from '../../kernels.js';
import { WordTable } from '../word-table.js';
import type { ScoreTable } from './score-tables.js';
import { REPEATED, SITES_AT_ONCE, type Sites } from './sites.js';

/** A row has the penalties against A, C, G, T, N and a boundary, and then the score of the best base. */
const [PERFECT, ROW_LENGTH] = [6, 8];
const NO_SITE = 1 << 28;

export interface BestHit {
  score: number;
  /** How many sites have that score. */
  hits: number;
  /** The first of them. */
  site: number;
  /** Only if there is one hit. */
  nextBest: number;
}

interface Kernel {
  setSites(codes: number, pairs: number, size: number, stride: number, count: number): void;
  setScratch(penalties: number, pairTables: number, bounds: number, result: number): void;
  scan(rows: number, cycles: number): void;
}

/** Takes the byte offset in `table` of each cycle's row. Leaves the least penalty, its hits, their first, and the next penalty. */
interface Scanner {
  readonly rows: Int32Array;
  readonly result: Int32Array;
  scan(length: number): void;
}

const kernel = new ThreadKernel<Kernel>('alignment/phage/kernels/site-scan');

/** A thread has one kernel, so a new search ends the use of the one before it. */
export class SiteSearch {
  readonly #table: Int32Array;
  readonly #scanner: Scanner;
  /** Reads that are alike score alike, unless qualities count. */
  readonly #seen: WordTable | undefined;
  readonly #found: Int32Array;
  readonly #hit: BestHit = { score: 0, hits: 0, site: 0, nextBest: 0 };

  constructor(
    sites: Sites,
    private readonly scores: ScoreTable,
    expectedReads: number,
    usesKernel = true,
  ) {
    this.#table = Int32Array.from(
      scores.matrices.flat().flatMap((row) => {
        const perfect = Math.max(...row);
        return [...row.map((score) => perfect - score), perfect - Math.min(...row), NO_SITE, perfect, 0];
      }),
    );
    this.#scanner = (usesKernel && kernelScanner(sites, this.#table)) || plainScanner(sites, this.#table);
    this.#seen = scores.by === 'cycle' ? new WordTable(expectedReads) : undefined;
    this.#found = new Int32Array(4 * (this.#seen?.capacity ?? 0));
  }

  /** For the current read, which has been split and is no longer than the sites allow. Valid until the next call. */
  find(reads: Pick<TileReads, 'nameEnd' | 'basesEnd'> & { lines: { bytes: Uint8Array; end: number } }): BestHit {
    const { bytes, end } = reads.lines;
    const [start, hit, found] = [reads.nameEnd + 1, this.#hit, this.#found];
    const known = this.#seen?.size ?? 0;
    const word = this.#seen?.numberOf(bytes, start, reads.basesEnd) ?? -1;
    if (word >= 0 && word < known) {
      hit.score = found[4 * word];
      hit.hits = found[4 * word + 1];
      hit.site = found[4 * word + 2];
      hit.nextBest = found[4 * word + 3];
      return hit;
    }
    this.#search(bytes, start, reads.basesEnd - start, end > reads.basesEnd + 1);
    if (word >= 0) {
      found[4 * word] = hit.score;
      found[4 * word + 1] = hit.hits;
      found[4 * word + 2] = hit.site;
      found[4 * word + 3] = hit.nextBest;
    }
    return hit;
  }

  #search(bytes: Uint8Array, start: number, length: number, hasQualities: boolean): void {
    const { rows, result } = this.#scanner;
    const [table, hit, last] = [this.#table, this.#hit, this.scores.matrices.length - 1];
    const isByCycle = this.scores.by === 'cycle';
    let perfect = 0;
    for (let cycle = 0; cycle < length; cycle++) {
      const matrix = isByCycle
        ? cycle < last
          ? cycle
          : last
        : hasQualities
          ? bytes[start + length + 1 + cycle]
          : STAND_IN_QUALITY;
      const row = ROW_LENGTH * (5 * matrix + BASE_CODE[bytes[start + cycle]]);
      rows[cycle] = 4 * row;
      perfect += table[row + PERFECT];
    }
    if (length > 0) this.#scanner.scan(length);
    hit.hits = length > 0 ? result[1] : 0;
    hit.score = hit.hits > 0 ? perfect - result[0] : 0;
    hit.site = result[2];
    hit.nextBest = hit.hits === 1 && result[3] < NO_SITE ? perfect - result[3] : NO_NEXT_BEST;
  }
}

function kernelScanner({ codes, stride, count }: Sites, table: Int32Array): Scanner | undefined {
  // The table comes first, so that offsets in it are addresses.
  let size = table.byteLength;
  const cycles = MOST_READ_BASES + 2;
  const sizes = [4 * cycles, 4 * ROW_LENGTH * cycles, 8 * cycles, SITES_AT_ONCE, 16, codes.length, codes.length];
  const [rows, penalties, pairTables, bounds, result, codesAt, pairs] = sizes.map((bytes) => {
    const start = Math.ceil(size / 64) * 64;
    size = start + bytes;
    return start;
  });
  const loaded = kernel.withRoom(size);
  if (!loaded) return undefined;
  const { exports, buffer } = loaded;
  new Int32Array(buffer).set(table);
  new Uint8Array(buffer).set(codes, codesAt);
  exports.setSites(codesAt, pairs, codes.length, stride, count);
  exports.setScratch(penalties, pairTables, bounds, result);
  return {
    rows: new Int32Array(buffer, rows, cycles),
    result: new Int32Array(buffer, result, 4),
    scan: (length) => exports.scan(rows, length),
  };
}

function plainScanner({ codes, stride, count }: Sites, table: Int32Array): Scanner {
  const [rows, result] = [new Int32Array(MOST_READ_BASES), new Int32Array(4)];
  const scan = (length: number): void => {
    let [best, hits, bestSite, second] = [NO_SITE, 0, 0, NO_SITE];
    for (let site = 0; site < count; site++) {
      if (codes[site] & REPEATED) continue;
      let penalty = 0;
      for (let cycle = 0; cycle < length && penalty < second; cycle++)
        penalty += table[(rows[cycle] >> 2) + (codes[site + cycle * stride] & ~REPEATED)];
      if (penalty < best) [second, best, bestSite, hits] = [best, penalty, site, 1];
      else if (penalty < second && penalty === best) hits++;
      else if (penalty < second) second = penalty;
    }
    result.set([best, hits, bestSite, second]);
  };
  return { rows, result, scan };
}

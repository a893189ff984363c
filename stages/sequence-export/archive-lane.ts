// Writes every cycle of every cluster of a lane as SRF.
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { TileColumns } from '../../formats/alignments/tile-columns.js';
import { BLOCK_READS, ColumnFile } from '../../formats/io/column-file.js';
import { FieldScanner } from '../../formats/io/fields.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { InputError } from '../../formats/io/input-error.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { sum } from '../../formats/io/sum.js';
import { scaleOf, type LaneScale } from '../../formats/reads/lane-scale.js';
import { scoreTable, type QualityScale } from '../../formats/reads/quality-scale.js';
import { QUALITIES, READS } from '../../formats/reads/read-block.js';
import type { ReadFile } from '../../formats/reads/read-files.js';
import { SrfWriter, type SrfRead, type SrfScores } from '../../formats/reads/srf/writer.js';
import { allCycles, extractTile } from './extract-tile.js';

/** In `_prb.txt`. */
const LOWEST_SOLEXA_SCORE = -40;

export interface ArchivedTile {
  /** One file for each sequenced read, or one for all. */
  readonly calls: readonly ReadFile[];
  readonly flags: string;
  /** The columns of its first read, which tell its quality scale. */
  readonly reads: string;
  /** The recalibrated qualities of each of `calibratedReads`. */
  readonly calibrated: readonly string[];
}

export interface CalibratedRead {
  /** Which of a tile's files of calls. */
  readonly file: number;
  /** The cycles that the read has of a record this long, counted from 0. */
  readonly cyclesOf: (length: number) => readonly number[];
}

export interface ArchiveOptions {
  readonly tiles: readonly ArchivedTile[];
  readonly laneScale: LaneScale;
  readonly output: string;
  /** Where read 2 starts, if one file holds both reads. */
  readonly secondReadStart?: number;
  /** If given, the raw scores go into CNF4, and CNF1 has those of these reads recalibrated. */
  readonly calibratedReads?: readonly CalibratedRead[];
}

export async function archiveLane(options: ArchiveOptions): Promise<void> {
  const { laneScale } = options;
  const scratch = mkdtempSync(`${options.output}.scratch-`);
  try {
    await FileWriter.to([options.output], async (file) => {
      const archive = new SrfWriter(file);
      for (const tile of options.tiles) {
        const reads = tile.calls.map((_, read) => join(scratch, `${read}`));
        for (const [read, calls] of tile.calls.entries()) {
          const selections = [{ output: reads[read], cyclesOf: allCycles, leastLength: 0 }];
          await extractTile({ sources: [{ ...calls, scores: undefined, selections }] });
        }
        const scale = scaleOf(laneScale, new ColumnFile(tile.reads, READS).summary) ?? laneScale.common;
        await archiveTile(archive, tile, new TileColumns({ reads, flags: tile.flags }), scale, options);
      }
      archive.finish();
    });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function archiveTile(
  archive: SrfWriter,
  { calls, calibrated }: ArchivedTile,
  columns: TileColumns,
  scale: QualityScale,
  { secondReadStart, calibratedReads }: ArchiveOptions,
): Promise<void> {
  const [{ scores: scoreFile }] = calls;
  const toScores = scoresIn(scale);
  // A read that was taken to be in another scale keeps its raw qualities.
  const recalibrated = (calibratedReads ?? [])
    .map((read, index) => ({ ...read, source: new ColumnFile(calibrated[index], QUALITIES) }))
    .filter(({ source }) => source.summary.scale === scale);
  return LineReader.over(scoreFile ? [scoreFile] : [], async (lines?: LineReader) => {
    const scores = lines && new FieldScanner(lines);
    for (let index = 0; index < columns.blockCount; index++) {
      const { count, reads, passed } = columns.block(index);
      const better = recalibrated.map(({ source }) => source.block(index));
      for (let cluster = 0; cluster < count; cluster++) {
        if (lines && !(lines.next() || (await lines.more()))) throw lines.endedBefore(calls[0]);
        const part = (bytes: Uint8Array, starts: Uint32Array, encoding: BufferEncoding = 'latin1'): string =>
          Buffer.from(bytes.buffer, bytes.byteOffset).toString(encoding, starts[cluster], starts[cluster + 1]);
        const name = part(reads[0].names, reads[0].nameStarts, 'utf8');
        const bases = reads.map(({ bases, starts }) => part(bases, starts)).join('');
        const lengths = reads.map(({ starts }) => starts[cluster + 1] - starts[cluster]);
        const raw = scores
          ? allScoresOf(scores, bases)
          : toScores(reads.map(({ qualities, starts }) => part(qualities, starts)).join(''));
        const betterScores = better.map(({ qualities, starts }) => toScores(part(qualities, starts)));
        const read: SrfRead = {
          name: reads.length > 1 ? name.replace(/^(\S+)\/1(?!\S)/, '$1') : name,
          passed: passed[cluster] === 1,
          bases,
          laterStarts:
            secondReadStart === undefined
              ? lengths.slice(1).map((_, before) => sum(lengths.slice(0, before + 1)))
              : [Math.min(secondReadStart, bases.length)],
          ...(calibratedReads
            ? {
                allScores: scores ? raw : withOtherBases(raw),
                scores: recalibrate(raw, lengths, recalibrated, betterScores),
              }
            : { [scores ? 'allScores' : 'scores']: raw }),
        };
        try {
          archive.write(read);
        } catch (error) {
          if (!(error instanceof RangeError)) throw error;
          throw new InputError(calls[0].path, undefined, `read ${index * BLOCK_READS + cluster + 1}: ${error.message}`);
        }
      }
    }
  });
}

/** The called bases' scores, with the `better` ones of each of these reads put in at its cycles. */
function recalibrate(
  raw: SrfScores,
  lengths: readonly number[],
  reads: readonly CalibratedRead[],
  better: readonly SrfScores[],
): SrfScores {
  const values = raw.values.slice(0, sum(lengths));
  reads.forEach(({ file, cyclesOf }, read) => {
    const start = sum(lengths.slice(0, file));
    cyclesOf(lengths[file]).forEach((cycle, index) => (values[start + cycle] = better[read].values[index]));
  });
  return { scale: raw.scale, values };
}

/** For input that scores only the called base. The other three get the lowest score of the scale. */
function withOtherBases({ scale, values }: SrfScores): SrfScores {
  const all = new Int8Array(4 * values.length).fill(scale === 'solexa' ? LOWEST_SOLEXA_SCORE : 0);
  all.set(values);
  return { scale, values: all };
}

function scoresIn(scale: QualityScale): (qualities: string) => SrfScores {
  const table = scoreTable(scale, scale);
  return (qualities) => {
    const values = new Int8Array(qualities.length);
    for (let cycle = 0; cycle < values.length; cycle++) values[cycle] = table[qualities.charCodeAt(cycle)];
    return { scale: scale === 'solexa' ? scale : 'phred', values };
  };
}

/** From a line of `_prb.txt`. The format takes an N for a T. */
function allScoresOf(line: FieldScanner, bases: string): SrfScores {
  const values = new Int8Array(4 * bases.length);
  line.begin();
  for (let cycle = 0, other = bases.length; cycle < bases.length; cycle++) {
    const called = 'ACG'.indexOf(bases[cycle]) & 3;
    for (let base = 0; base < 4; base++)
      values[base === called ? cycle : other++] = Math.max(-128, line.number('a score'));
  }
  return { scale: 'solexa', values };
}

import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { FieldScanner } from '../../formats/io/fields.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { InputError } from '../../formats/io/input-error.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { parsePassFlag } from '../../formats/reads/pass-flags.js';
import { scoreTable, type QualityScale } from '../../formats/reads/quality-scale.js';
import { forEachRead, type ReadFile } from '../../formats/reads/read-files.js';
import { SrfWriter, type SrfRead, type SrfScores } from '../../formats/reads/srf/writer.js';
import { sum } from '../../formats/io/sum.js';
import { readQualitiesHeader } from '../../formats/reads/tile-qualities.js';
import { appendReadLine, TileReads, TileReadsWriter } from '../../formats/reads/tile-reads.js';
import { laneScale } from './lane-scale.js';

/** In `_prb.txt`. */
const LOWEST_SOLEXA_SCORE = -40;

export interface ArchivedTile {
  /** One file for each sequenced read, or one for all. */
  readonly calls: readonly ReadFile[];
  readonly passFlags: string;
  /** The tile's `_reads.txt`, which tells its quality scale. */
  readonly reads: string;
  /** A `_qcal.txt` for each of `calibratedReads`. */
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
  readonly output: string;
  /** Where read 2 starts, if one file holds both reads. */
  readonly secondReadStart?: number;
  /** If given, the raw scores go into CNF4, and CNF1 has those of these reads recalibrated. */
  readonly calibratedReads?: readonly CalibratedRead[];
}

/** Writes every cycle of every cluster of a lane as SRF. */
export async function archiveLane(options: ArchiveOptions): Promise<void> {
  const { ofFile, common } = await laneScale(options.tiles.map(({ reads }) => reads));
  const scratch = mkdtempSync(`${options.output}.scratch-`);
  try {
    await FileWriter.to([options.output], async (file) => {
      const archive = new SrfWriter(file);
      for (const [index, tile] of options.tiles.entries()) {
        // Whatever their format, as lines, so that they can be walked side by side.
        const copies = tile.calls.map((_, read) => join(scratch, `${read}`));
        for (const [read, calls] of tile.calls.entries()) await copyAsLines(calls, copies[read]);
        await archiveTile(archive, tile, copies, ofFile[index] ?? common, options);
      }
      archive.finish();
    });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function copyAsLines(calls: ReadFile, copy: string): Promise<void> {
  return FileWriter.to([copy], async (file) => {
    const writer = new TileReadsWriter(file);
    await forEachRead({ ...calls, scores: undefined }, (read) => {
      appendReadLine(file, read);
      file.flushIfFull();
    });
    writer.finish({ reads: 0, scales: [] });
  });
}

function archiveTile(
  archive: SrfWriter,
  { calls, passFlags, calibrated }: ArchivedTile,
  copies: readonly string[],
  scale: QualityScale,
  { secondReadStart, calibratedReads }: ArchiveOptions,
): Promise<void> {
  const [{ scores: scoreFile }] = calls;
  const toScores = scoresIn(scale);
  const paths = [passFlags, ...copies, ...calibrated, ...(scoreFile ? [scoreFile] : [])];
  return LineReader.over(paths, async (...readers) => {
    const parts = await Promise.all(copies.map((_, read) => TileReads.open(readers[1 + read])));
    const recalibrated: (CalibratedRead & { lines: LineReader })[] = [];
    for (const [index, read] of calibratedReads?.entries() ?? []) {
      const lines = readers[1 + copies.length + index];
      // As in s_L_sequence.txt, a tile that was taken to be in another scale keeps its raw qualities.
      if ((await readQualitiesHeader(lines)) === scale) recalibrated.push({ ...read, lines });
    }
    const scores = scoreFile ? new FieldScanner(readers.at(-1)!) : undefined;
    for (let cluster = 1; await LineReader.advanceTogether(readers); cluster++) {
      const fields = parts.map((part) => part.fields());
      const bases = fields.map((part) => part.bases).join('');
      const raw = scores ? allScoresOf(scores, bases) : toScores(fields.map((part) => part.qualities).join(''));
      const lengths = fields.map((part) => part.bases.length);
      let start = 0;
      const read: SrfRead = {
        name: parts.length > 1 ? fields[0].name.replace(/^(\S+)\/1(?!\S)/, '$1') : fields[0].name,
        passed: parsePassFlag(readers[0]),
        bases,
        laterStarts:
          secondReadStart === undefined
            ? lengths.slice(0, -1).map((length) => (start += length))
            : [Math.min(secondReadStart, bases.length)],
        ...(calibratedReads
          ? { allScores: scores ? raw : withOtherBases(raw), scores: recalibrate(raw, lengths, recalibrated, toScores) }
          : { [scores ? 'allScores' : 'scores']: raw }),
      };
      try {
        archive.write(read);
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
        throw new InputError(calls[0].path, undefined, `read ${cluster}: ${error.message}`);
      }
    }
  });
}

/** The called bases' scores, with the current line of each `_qcal.txt` put in at its cycles. */
function recalibrate(
  raw: SrfScores,
  lengths: readonly number[],
  reads: readonly (CalibratedRead & { lines: LineReader })[],
  toScores: (qualities: string) => SrfScores,
): SrfScores {
  const values = raw.values.slice(0, sum(lengths));
  for (const { file, cyclesOf, lines } of reads) {
    const [start, better] = [sum(lengths.slice(0, file)), toScores(lines.text()).values];
    cyclesOf(lengths[file]).forEach((cycle, index) => (values[start + cycle] = better[index]));
  }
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

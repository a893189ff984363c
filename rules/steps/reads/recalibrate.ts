// Recalibrates qualities by the errors that alignment found.
import {
  qualityColumns,
  qualityCountsFile,
  qualityTableFile,
  readColumns,
  scaleFile,
  tileReadFile,
} from '../../files.js';
import type { ReadSet, Run, Tile } from '../../model.js';
import { cyclesOfMask } from '../../plan/cycles.js';
import { goodTiles, makesQualityTable, sampledTiles } from '../../plan/tiles.js';
import { defineRule } from '../../rule.js';

/** The _qval.txt of a few good tiles -> s_L_qtable.txt, or s_L_R_qtable.txt for each read of a pair. */
export const qtable = defineRule({
  name: 'qtable',
  version: 1,

  jobs: (run) =>
    run.sets.flatMap((set) => {
      const sample = sampledTiles(set);
      const good = goodTiles(set, sample);
      return set.reads
        .filter((read) => makesQualityTable(run, set, read))
        .map((read) => ({
          of: set,
          // A lane that is all bad still has its reads exported, so it needs a table.
          inputs: (good.length > 0 ? good : sample).map((tile) => qualityCountsFile(run, set, tile, read)),
          outputs: { table: qualityTableFile(run, set, read) },
          parameters: { USE_BASES: set.cycles.segments[read - 1].mask },
        }));
    }),

  async run({ inputs: counts, outputs, parameters, note }) {
    const { estimateQualityTable } = await import('../../../stages/quality/estimate-table.js');
    await estimateQualityTable({ counts, cycles: cyclesOfMask(parameters.USE_BASES), output: outputs.table, note });
  },
});

/** A tile's reads and a quality table -> their new qualities; _qcal.txt, and _qraw.txt with the old ones. */
export const qcal = defineRule({
  name: 'qcal',
  version: 2,

  jobs: (run) =>
    forEachRecalibratedRead(run, (set, tile, read, table) => ({
      of: tile,
      inputs: { reads: readColumns(tile, read), scales: scaleFile(set), table },
      outputs: {
        calibrated: run.vendorFile(set, 'tile', tileReadFile(set, tile, 'qcal.txt', read)),
        raw: run.vendorFile(set, 'tile', tileReadFile(set, tile, 'qraw.txt', read)),
        qualities: qualityColumns(set, tile, read)!,
      },
      parameters: { USE_BASES: set.cycles.segments[read - 1].mask, read },
      intermediate: true,
    })),

  async run({ inputs: { reads, scales, table }, outputs, parameters }) {
    const { ColumnFile } = await import('../../../formats/io/column-file.js');
    const { readLaneScales } = await import('../../../formats/reads/lane-scale.js');
    const { QUALITIES, READS } = await import('../../../formats/reads/read-block.js');
    const { printQualities } = await import('../../../formats/reads/tile-qualities.js');
    const { calibrateTile } = await import('../../../stages/quality/calibrate-tile.js');
    const laneScale = readLaneScales(scales)[parameters.read - 1];
    await calibrateTile({
      reads,
      laneScale,
      table,
      cycles: cyclesOfMask(parameters.USE_BASES),
      output: outputs.qualities,
    });
    const calibrated = new ColumnFile(outputs.qualities, QUALITIES);
    if (outputs.calibrated) await printQualities(calibrated, calibrated.summary.scale, outputs.calibrated);
    if (outputs.raw) await printQualities(new ColumnFile(reads, READS), calibrated.summary.scale, outputs.raw);
  },
});

/** Where a RULES module has replaced that rule: its _qcal.txt -> the qualities that later steps read. */
export const parseQcal = defineRule({
  name: 'parse-qcal',
  version: 1,

  jobs: (run) =>
    run.isReplaced('qcal')
      ? forEachRecalibratedRead(run, (set, tile, read) => ({
          of: tile,
          inputs: { text: tileReadFile(set, tile, 'qcal.txt', read), reads: readColumns(tile, read) },
          outputs: { qualities: qualityColumns(set, tile, read)! },
          intermediate: true,
        }))
      : [],

  async run({ inputs, outputs }) {
    const { parseQualities } = await import('../../../formats/reads/tile-qualities.js');
    await parseQualities(inputs.text, inputs.reads, outputs.qualities);
  },
});

function forEachRecalibratedRead<Job>(
  run: Run,
  job: (set: ReadSet, tile: Tile, read: number, table: string) => Job,
): Job[] {
  return run.sets.flatMap((set) =>
    set.reads.flatMap((read) => {
      const source = set.recalibration[read - 1];
      if (!source) return [];
      const table =
        'given' in source
          ? source.given
          : qualityTableFile(
              run,
              run.allSets.find(({ stem }) => stem === source.stem)!,
              read,
            );
      return set.allTiles.map((tile) => job(set, tile, read, table));
    }),
  );
}

// SRF archives.
import { parseUseBases, selectCycles } from '../../../configs/values/use-bases.js';
import { filterColumns, qualityColumns, readColumns, scaleFile, setFile } from '../../files.js';
import { defineRule } from '../../rule.js';

/** A lane's calls and pass flags, and with SRF_QCAL its recalibrated qualities -> s_L_traces.srf. */
export const srf = defineRule({
  name: 'srf',
  version: 2,

  jobs: ({ sets }) =>
    sets
      .filter(({ parameters }) => parameters.get('SRF_ARCHIVE_REQUIRED'))
      .map((set) => {
        const { secondReadStart, segments, mostBases } = set.cycles;
        const calibrated = set.parameters.get('SRF_QCAL')
          ? set.reads.filter((read) => set.recalibration[read - 1])
          : undefined;
        return {
          of: set,
          inputs: {
            scale: scaleFile(set),
            tiles: set.tiles.map((tile) => ({
              flags: filterColumns(tile),
              reads: readColumns(tile, 1),
              calls: tile.input.calls,
              scores: tile.input.scores,
              calibrated: (calibrated ?? []).map((read) => qualityColumns(set, tile, read)!),
            })),
          },
          outputs: { archive: setFile(set, 'traces.srf') },
          parameters: {
            ...(!set.input.has.runName && { RUN_NAME: set.runName }),
            ...(set.input.format && { format: set.input.format }),
            ...(set.input.isInterleaved && { isInterleaved: true }),
            ...(secondReadStart !== undefined && { secondReadStart }),
            ...(calibrated && {
              // For each recalibrated read: its file of calls, and its cycles there.
              SRF_QCAL: calibrated.map((read) => ({ file: segments[read - 1].file, mask: segments[read - 1].mask })),
              ...(mostBases !== undefined && { READ_LENGTH: mostBases }),
            }),
          },
        };
      }),

  async run({ inputs, outputs, parameters }) {
    const { archiveLane } = await import('../../../stages/sequence-export/archive-lane.js');
    const { readLaneScales } = await import('../../../formats/reads/lane-scale.js');
    const { RUN_NAME: runName, format, secondReadStart, SRF_QCAL, READ_LENGTH } = parameters;
    const calibratedReads = SRF_QCAL?.map(({ file, mask }) => {
      const [parsed] = parseUseBases(mask);
      const known: number[][] = [];
      return { file, cyclesOf: (length: number) => (known[length] ??= selectCycles(parsed, length, READ_LENGTH)) };
    });
    const tiles = inputs.tiles.map(({ calls, scores, ...columns }) => ({
      ...columns,
      calls: calls.map((path, file) => ({
        path,
        format,
        runName,
        scores,
        mate: parameters.isInterleaved && ([1, 2] as const)[file],
      })),
    }));
    const [laneScale] = readLaneScales(inputs.scale);
    await archiveLane({ tiles, laneScale, output: outputs.archive, secondReadStart, calibratedReads });
  },
});

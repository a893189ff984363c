// A lane's calls and pass flags, and with SRF_QCAL its _qcal.txt files -> s_L_traces.srf.
import { parseUseBases, selectCycles } from '../../configs/values/use-bases.js';
import { analysed } from '../lane.js';
import { calibratedQualityFile } from '../recalibration.js';
import type { Rule } from '../rule.js';

interface RunParameters {
  RUN_NAME?: string;
  format?: 'seq' | 'qseq';
  /** Of calls, for each tile. */
  files: number;
  hasScores: boolean;
  secondReadStart?: number;
  /** With SRF_QCAL, for each recalibrated read: its file of calls, and its cycles there. */
  SRF_QCAL?: { file: number; mask: string }[];
  READ_LENGTH?: number;
}

export const rule: Rule<RunParameters> = {
  name: 'srf',
  version: 1,

  jobs: ({ lanes }) =>
    analysed(lanes)
      .filter((lane) => lane.parameters.get('SRF_ARCHIVE_REQUIRED'))
      .map((lane) => {
        const [{ kind }, { calls, scores }] = [lane.input, lane.tiles[0].input];
        const { secondReadStart, selections, mostBases } = lane.plan.reads;
        const calibrated = lane.parameters.get('SRF_QCAL')
          ? lane.reads.filter((read) => lane.plan.recalibration[read - 1])
          : undefined;
        return {
          lane: lane.number,
          inputs: lane.tiles.flatMap((tile) => [
            tile.file('filt.txt'),
            tile.file('reads.txt', 1),
            ...tile.input.calls,
            ...(tile.input.scores ? [tile.input.scores] : []),
            ...(calibrated ?? []).map((read) => calibratedQualityFile(lane, tile, read)!),
          ]),
          outputs: [lane.file('traces.srf')],
          parameters: {
            ...(kind !== 'qseq' && { RUN_NAME: lane.plan.runName }),
            ...(kind !== 'files' && { format: kind }),
            files: calls.length,
            hasScores: scores !== undefined,
            ...(secondReadStart !== undefined && { secondReadStart }),
            ...(calibrated && {
              SRF_QCAL: calibrated.map((read) => ({
                file: selections[read - 1].file,
                mask: selections[read - 1].mask,
              })),
              ...(mostBases !== undefined && { READ_LENGTH: mostBases }),
            }),
          },
        };
      }),

  async run({ inputs, outputs: [output], parameters }) {
    const { archiveLane } = await import('../../stages/sequence-export/archive-lane.js');
    const { RUN_NAME, format, files, hasScores, secondReadStart, SRF_QCAL, READ_LENGTH } = parameters;
    const calibratedReads = SRF_QCAL?.map(({ file, mask }) => {
      const [parsed] = parseUseBases(mask);
      const known: number[][] = [];
      return { file, cyclesOf: (length: number) => (known[length] ??= selectCycles(parsed, length, READ_LENGTH)) };
    });
    const size = 2 + files + Number(hasScores) + (SRF_QCAL?.length ?? 0);
    const tiles = Array.from({ length: inputs.length / size }, (_, tile) => {
      const [passFlags, reads, ...rest] = inputs.slice(tile * size, (tile + 1) * size);
      const scores = hasScores ? rest[files] : undefined;
      const calls = rest.slice(0, files).map((path) => ({ path, format, runName: RUN_NAME, scores }));
      return { passFlags, reads, calls, calibrated: rest.slice(files + Number(hasScores)) };
    });
    await archiveLane({ tiles, output, secondReadStart, calibratedReads });
  },
};

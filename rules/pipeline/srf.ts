// A lane's calls and pass flags -> s_L_traces.srf.
import { analysed } from '../lane.js';
import type { Rule } from '../rule.js';

interface RunParameters {
  RUN_NAME?: string;
  format?: 'seq' | 'qseq';
  /** Of calls, for each tile. */
  files: number;
  hasScores: boolean;
  secondReadStart?: number;
}

export const rule: Rule<RunParameters> = {
  name: 'srf',
  version: 1,

  jobs: ({ lanes }) =>
    analysed(lanes)
      .filter((lane) => lane.parameters.get('SRF_ARCHIVE_REQUIRED'))
      .map((lane) => {
        const [{ kind }, { calls, scores }] = [lane.input, lane.tiles[0].input];
        const { secondReadStart } = lane.plan.reads;
        return {
          lane: lane.number,
          inputs: lane.tiles.flatMap((tile) => [
            tile.file('filt.txt'),
            tile.file('reads.txt', 1),
            ...tile.input.calls,
            ...(tile.input.scores ? [tile.input.scores] : []),
          ]),
          outputs: [lane.file('traces.srf')],
          parameters: {
            ...(kind !== 'qseq' && { RUN_NAME: lane.plan.runName }),
            ...(kind !== 'files' && { format: kind }),
            files: calls.length,
            hasScores: scores !== undefined,
            ...(secondReadStart !== undefined && { secondReadStart }),
          },
        };
      }),

  async run({ inputs, outputs: [output], parameters: { RUN_NAME, format, files, hasScores, secondReadStart } }) {
    const { archiveLane } = await import('../../stages/sequence-export/archive-lane.js');
    const size = 2 + files + Number(hasScores);
    const tiles = Array.from({ length: inputs.length / size }, (_, tile) => {
      const [passFlags, reads, ...rest] = inputs.slice(tile * size, (tile + 1) * size);
      const calls = rest.slice(0, files).map((path) => ({ path, format, runName: RUN_NAME, scores: rest.at(files) }));
      return { passFlags, reads, calls };
    });
    await archiveLane({ tiles, output, secondReadStart });
  },
};

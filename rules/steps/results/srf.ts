// SRF archives.
import { parseUseBases, selectCycles } from '../../../configs/values/use-bases.js';
import { defineRule } from '../../rule.js';
import { textJobs } from '../text-inputs.js';

interface SrfParameters {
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

/** A lane's calls and pass flags, and with SRF_QCAL its _qcal.txt files -> s_L_traces.srf. */
export const srf = defineRule<string[], string[], SrfParameters>({
  name: 'srf',
  version: 1,

  jobs: textJobs('srf'),

  async run({ inputs, outputs: [output], parameters }) {
    const { archiveLane } = await import('../../../stages/sequence-export/archive-lane.js');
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
});

// Picard's way from a run folder to each sample's FASTQ files.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const PICARD_JARS = ['/usr/share/java/picard.jar', '/usr/share/java/commons-lang.jar'];

/** The two commands for one lane of a simulated pool, to be run in `out`. Files are named as in `sample1.1.fastq.gz`. */
export function picardCommands(run, out, structure, { lane = 1, java = [], options = [] } = {}) {
  const rows = readFileSync(join(run, 'SampleSheet.csv'), 'utf8')
    .split('[Data]\n')[1]
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(','));
  const table = (name, lines) => writeFileSync(join(out, name), lines.map((cells) => `${cells.join('\t')}\n`).join(''));
  table('barcodes.tsv', [['barcode_name', 'barcode_sequence_1', 'barcode_sequence_2'], ...rows]);
  table('outputs.tsv', [['OUTPUT_PREFIX', 'BARCODE_1', 'BARCODE_2'], ...rows, ['Undetermined', 'N', 'N']]);
  const picard = (program, ...words) => [
    ...['java', ...java, '-cp', PICARD_JARS.join(':'), 'picard.cmdline.PicardCommandLine', program],
    ...[`BASECALLS_DIR=${join(run, 'Data/Intensities/BaseCalls')}`, `LANE=${lane}`, `READ_STRUCTURE=${structure}`],
    ...['NUM_PROCESSORS=1', 'USE_JDK_DEFLATER=true', 'USE_JDK_INFLATER=true', `TMP_DIR=${out}`, ...words],
  ];
  return [
    picard(
      'ExtractIlluminaBarcodes',
      'BARCODE_FILE=barcodes.tsv',
      'METRICS_FILE=metrics.txt',
      'OUTPUT_DIR=.',
      ...options,
    ),
    picard(
      ...['IlluminaBasecallsToFastq', 'MULTIPLEX_PARAMS=outputs.tsv', 'BARCODES_DIR=.', 'COMPRESS_OUTPUTS=true'],
      ...[
        'MACHINE_NAME=SIM',
        'RUN_BARCODE=1',
        'FLOWCELL_BARCODE=FC1',
        'INCLUDE_NON_PF_READS=false',
        'APPLY_EAMSS_FILTER=false',
        'SORT=false',
      ],
    ),
  ];
}

import { ValueError } from '../language/diagnostics.js';
import { classic, perLane, type KeyTable } from './key.js';
import * as types from '../values/value-types.js';
import { MOST_CYCLES } from '../values/use-bases.js';

const scales = ['solexa', 'phred64', 'phred33'] as const;

const barcodeMismatches: types.ValueType<number[]> = {
  description: '0, 1 or 2, or two of them',
  parse(value) {
    if (/^[012]([, ]+[012])?$/.test(value)) return value.split(/[, ]+/).map(Number);
    throw new ValueError(`"${value}" is not 0, 1 or 2`, 'write one number, or one for each index, as in 1,0');
  },
};

export const READ_KEYS = {
  EXPT_DIR: {
    type: types.path,
    classic,
    help: 'The folder of images, intensities, base calls or lane files. Needed unless READS or SAMPLE_SHEET names read files.',
  },
  OUT_DIR: {
    type: types.path,
    classic,
    help: 'Where everything is written. Without it, a GERALD_DD-MM-YYYY_user folder in EXPT_DIR, or beside the config.',
  },
  READS: {
    type: types.paths,
    perLane,
    help: 'Read files (FASTQ, FASTA, BAM, SAM, seq, qseq, export, scarf, SRF or one sequence a line) that feed a lane, each as one tile; patterns such as *.fq.gz work. Unqualified, lane 1.',
  },
  READS2: { type: types.paths, perLane, help: 'The mates of READS, file for file.' },
  SAMPLE_SHEET: {
    type: types.path,
    help: "The samples: a table of read files with the columns sample, fastq_1 and fastq_2, or an Illumina sheet of a run's indexes.",
  },
  BARCODE_MISMATCHES: {
    type: barcodeMismatches,
    perLane,
    help: 'The mismatches that each index may have. Without it, the sheet decides; else 1, and 0 for samples that would then collide.',
  },
  ANALYSIS: {
    type: types.choice(
      'none',
      'sequence',
      'sequence_pair',
      'eland',
      'eland_extended',
      'eland_pair',
      'default',
      'monotemplate',
      'expression',
      'gem',
      'gem_pair',
      'small_rna',
      'chipseq',
      'chipseq_pair',
    ),
    default: 'none',
    perLane,
    classic,
    help: 'What is done with a lane. If it is set nowhere, a lane that has a GENOME_FILE gets default.',
  },
  USE_BASES: {
    type: types.useBases,
    default: 'all',
    perLane,
    classic,
    help: 'The cycles to use (Y) and to skip (n), as in nY*n, Y30 or nY*,nY*; or all; or odd.',
  },
  READ_LENGTH: {
    type: types.integer(1, MOST_CYCLES),
    perLane,
    classic,
    help: 'Keeps only this many of the cycles that USE_BASES selects, in each read.',
  },
  NEW_READ_CYCLE: {
    type: types.integer(2, MOST_CYCLES),
    perLane,
    help: 'The first cycle of read 2, where one file holds both reads. Otherwise taken from the run parameters, the mask or the middle.',
  },
  QF_PARAMS: {
    type: types.filter,
    default: '(CHASTITY>=0.6)',
    perLane,
    classic,
    help: 'The test that a cluster must pass to be exported.',
  },
  PURE_BASES: {
    type: types.integer(1, MOST_CYCLES),
    default: '12',
    perLane,
    classic,
    help: 'How many of the first cycles CHASTITY, PURITY and FAILED_CHASTITY look at.',
  },
  CHASTITY_THRESHOLD: {
    type: types.fraction,
    default: '0.6',
    perLane,
    help: 'FAILED_CHASTITY counts the cycles below this chastity.',
  },
  SEQUENCE_FORMAT: {
    type: types.choice('fastq', 'fasta', 'scarf'),
    default: '--fastq',
    perLane,
    classic,
    help: 'The layout of s_N_sequence.txt.',
  },
  QUALITY_FORMAT: {
    type: types.choice('symbolic', 'numeric'),
    default: '--symbolic',
    perLane,
    classic,
    help: 'Qualities as characters, or as numbers with spaces between them.',
  },
  INTERLEAVED: {
    type: types.yesNoOrAuto,
    default: 'auto',
    perLane,
    help: 'Whether a read file holds both reads of each pair, one after the other. auto tells by their names.',
  },
  QUALITY_SCALE: {
    type: types.choice('auto', ...scales),
    default: 'auto',
    perLane,
    help: 'The scale of the qualities in FASTQ, scarf and qseq input.',
  },
  OUTPUT_QUALITY_SCALE: {
    type: types.choice('same', ...scales),
    default: 'same',
    perLane,
    help: 'The scale of s_N_sequence.txt, if not that of the input.',
  },
  EXPORT: {
    type: types.listOf(types.choice('fastq', 'bam')),
    perLane,
    help: 'Further files: fastq adds s_N.fastq.gz, in Phred+33; bam adds s_N.bam, sorted and indexed.',
  },
  MARK_DUPLICATES: {
    type: types.yesOrNo,
    perLane,
    help: "Whether the BAM file flags copies of one fragment, over all of a sample's lanes. Without it, yes only for chipseq.",
  },
  VENDOR_FILES: {
    type: types.choice('all', 'lane', 'none'),
    default: 'all',
    perLane,
    help: "Which of GERALD's text files are written: all, those of whole lanes, or none. EXPORT files, tables and reports are always written. For the samples of a sheet, the default is none.",
  },
  RUN_NAME: {
    type: types.word,
    help: 'What read names start with, for _seq.txt input. Otherwise taken from the run parameters or the run folder.',
  },
  RULES: {
    type: types.paths,
    help: 'JavaScript modules that add rules or replace built-in ones. Building runs their code.',
  },
} as const satisfies KeyTable;

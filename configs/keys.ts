// The one table of keys. Validation, `gerald setup --help` and docs/config-keys.md come from it.
import { editCount, hitLimits, pairOptions } from './alignment-values.js';
import { cycleList, matrixChoices, phasingChoices, prephasingChoices, tileChoice } from './signal-values.js';
import { MOST_CYCLES } from './use-bases.js';
import * as types from './value-types.js';

export interface Key<Value = unknown> {
  readonly type: types.ValueType<Value>;
  readonly help: string;
  /** As it would be written in a config. */
  readonly default?: string;
  /** It may be lane-qualified. */
  readonly perLane?: true;
  /** It is in the GERALD manuals, so the environment gives it under its own name too. */
  readonly classic?: true;
  /** It is checked, but this version does not act on it. */
  readonly unsupported?: true;
}

const [perLane, classic, unsupported] = [true, true, true] as const;
const scales = ['solexa', 'phred64', 'phred33'] as const;

export const KEYS = {
  EXPT_DIR: {
    type: types.path,
    classic,
    help: 'The folder of images, intensities, base calls or lane files. Needed unless every lane has READS.',
  },
  OUT_DIR: {
    type: types.path,
    classic,
    help: 'Where everything is written. Without it, a GERALD_DD-MM-YYYY_user folder in EXPT_DIR, or beside the config.',
  },
  READS: {
    type: types.paths,
    perLane,
    help: 'Read files (FASTQ, FASTA, seq, qseq or scarf) that feed a lane, each as one tile. Unqualified, lane 1.',
  },
  READS2: { type: types.paths, perLane, help: 'The mates of READS, file for file.' },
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
      'small_rna',
      'chipseq',
    ),
    default: 'none',
    perLane,
    classic,
    help: 'What is done with a lane.',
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
  RUN_NAME: {
    type: types.word,
    help: 'What read names start with, for _seq.txt input. Otherwise taken from the run parameters or the run folder.',
  },
  ELAND_GENOME: {
    type: types.path,
    perLane,
    classic,
    help: 'The reference for ELAND and GEM: a squashed folder, a folder of FASTA files, or one FASTA file.',
  },
  ELAND_SEED_LENGTH: {
    type: types.integer(8, 32),
    default: '32',
    perLane,
    help: 'How many of the first used bases ELAND searches for.',
  },
  ELAND_MAX_MATCHES: {
    type: hitLimits,
    default: '10',
    perLane,
    help: 'The most hits that are listed and extended, with 0, 1 and 2 mismatches.',
  },
  ELAND_REPEAT: {
    type: types.path,
    perLane,
    help: 'A file of words, one a line. A read whose seed starts one is marked RM, and not searched.',
  },
  PAIR_PARAMS: {
    type: pairOptions,
    perLane,
    help: '--min-insert-size=N and --max-insert-size=N replace the estimated limits of a proper pair.',
  },
  ALIGNER: {
    type: types.choice('gem', 'seqmap'),
    default: 'gem',
    perLane,
    help: 'For ANALYSIS gem. seqmap allows at most 5 edits, and by default 2, none of them indels.',
  },
  GEM_MAX_EDITS: { type: editCount, perLane, help: 'The most edits in a hit. Without it, 2 up to 50 bases, then 4%.' },
  GEM_MAX_INDELS: {
    type: types.integer(0, 40),
    perLane,
    help: 'How many of the edits may be inserted or deleted bases.',
  },
  GEM_STRATA: {
    type: types.choice('best', 'all'),
    default: 'best',
    perLane,
    help: 'Finds the hits at the least distance, or all within the limit.',
  },
  GEM_MAX_HITS: {
    type: types.integer(1, 1_000_000_000),
    default: '250',
    perLane,
    help: 'The most hits to list for a read. All are counted.',
  },
  SAMPLE: { type: types.text, perLane, help: "The sample's name, for the BAM read group. Without it, s_N." },
  EXPT_DIR2: { type: types.path, help: 'A second run folder, whose images are read 2.' },
  IMAGES: { type: types.paths, help: 'Image files, in place of those in EXPT_DIR.' },
  STAGE: {
    type: types.choice('all', 'image_analysis', 'base_calling'),
    default: 'all',
    help: 'Builds only that stage, as in a Firecrest or Bustard folder.',
  },
  CYCLES: {
    type: cycleList,
    help: 'The cycles of images or intensities to use. auto takes as many as every tile has.',
  },
  TILES: { type: types.listOf(tileChoice), help: 'The tiles of images or intensities to use, as in s_1,s_2_01,_0020.' },
  OFFSETS: {
    type: types.path,
    help: 'A file of channel offsets to start from, or auto. Every image is registered either way.',
  },
  MATRIX: {
    type: matrixChoices,
    help: 'Cross-talk: a file; or estimated from all lanes (auto), lane N (autoN) or each lane (lane). 2:auto5 sets read 2, and 1:2 gives read 1 the same.',
  },
  PHASING: {
    type: phasingChoices,
    help: 'The share of strands that fall behind in each cycle; or auto, autoN or lane, which estimate prephasing too. By read as MATRIX.',
  },
  PREPHASING: { type: prephasingChoices, help: 'The share of strands that run ahead in each cycle.' },
  CONTROL_LANE: { type: types.integer(1, 8), help: 'A lane of balanced bases, to estimate matrix and phasing from.' },
  BASE_CALLER: {
    type: types.choice('adaptive', 'bustard'),
    help: 'adaptive, or bustard for the classic method. Without it, adaptive if matrix and phasing are estimated.',
  },
  COMPRESSION: {
    type: types.choice('none', 'gzip', 'bzip2'),
    default: 'gzip',
    help: 'Of the _int, _nse and _sig2 files that are written. That of input is told from its content.',
  },
  RULES: {
    type: types.paths,
    help: 'JavaScript modules that add rules or replace built-in ones. Building runs their code.',
  },

  GENOME_DIR: { type: types.path, perLane, classic, unsupported, help: 'The folder of GENOME_FILE.' },
  GENOME_FILE: { type: types.path, perLane, classic, unsupported, help: 'The reference or tag file for phageAlign.' },
  CONTAM_DIR: { type: types.path, perLane, classic, unsupported, help: 'The folder of CONTAM_FILE.' },
  CONTAM_FILE: { type: types.path, perLane, classic, unsupported, help: 'Contaminant sequences to filter out.' },
  BAD_TILES: {
    type: types.listOf(types.tileName),
    perLane,
    classic,
    unsupported,
    help: 'Tiles to leave out of coverage and summaries.',
  },
  EMAIL_LIST: { type: types.listOf(types.text), classic, unsupported, help: 'Who is mailed when a build ends.' },
  EMAIL_SERVER: { type: types.text, classic, unsupported, help: 'The SMTP server.' },
  EMAIL_DOMAIN: { type: types.text, classic, unsupported, help: 'The domain of the mail.' },
  WEB_DIR_ROOT: { type: types.text, classic, unsupported, help: 'What links in the mail start with.' },
  POST_RUN_COMMAND: { type: types.shellLine, classic, unsupported, help: 'A command to run after a full build.' },
  SRF_ARCHIVE_REQUIRED: {
    type: types.yesOrNo,
    perLane,
    classic,
    unsupported,
    help: 'Writes an SRF archive of the lane.',
  },
  SRF_QCAL: { type: types.yesOrNo, perLane, classic, unsupported, help: 'Puts calibrated qualities into the archive.' },
} as const satisfies Record<string, Key>;

export type KeyName = keyof typeof KEYS;

/** What a key resolves to: undefined if it has no default and is not set. */
export type ValueOf<Name extends KeyName> =
  | ReturnType<(typeof KEYS)[Name]['type']['parse']>
  | ((typeof KEYS)[Name] extends { default: string } ? never : undefined);

export const KEY_NAMES = Object.keys(KEYS) as KeyName[];

export function keyNamed(name: string): Key | undefined {
  return Object.hasOwn(KEYS, name) ? KEYS[name as KeyName] : undefined;
}

/** Keys of the vendor's pipeline that change nothing here. They get a notice, where an unknown key gets a warning. */
export const INERT_KEYS: readonly string[] = `
  ALIGN_PARAMS BAD_LANES BIN_DIR CMDPREFIX ELAND_MULTIPLE_INSTANCES
  ELAND_RNA_GENOME_CONTAM ELAND_RNA_GENOME_SPLICE ELAND_SET_SIZE EXPT_DIR_ROOT FLOW_CELL FLOW_CELL_ID
  FORCE GROUP_LANES HAMSTER_FLAG INDEX_BASES INDEXING_READ_POSITION KEEP_INTERMEDIARY LANE_POST_RUN_COMMAND
  NUM_LEADING_DIRS_TO_STRIP ORIG_READ_LENGTHS PRB_FILE_SUFFIX QCAL_SOURCE QCAL_SOURCE1 QCAL_SOURCE2
  QHG_FILE_SUFFIX QSEQ_READS QTABLE_PATH QTABLE_PATH1 QTABLE_PATH2 QTABLE_REQUIRED QTABLE_REQUIRED1 QTABLE_REQUIRED2
  QUALITY_CALIBRATION READ_LENGTH1 READ_LENGTH2 SEQ_FILE_SUFFIX SIG_FILE_SUFFIX_DEPHASED SIG_FILE_SUFFIX_NOT_DEPHASED
  SINGLESEED SMT_FILTER SMT_RELATION SMT_THRESHOLD SOFTWARE_VERSION SRF_2ND_CYCLE SRF_CHASTITY SRF_FILE_SUFFIX
  SRF_PROCESSED SRF_RAW TILE_AREA TILE_REGEX TILE_ROOT TIME_STAMP TOOLS_DIR UNGAPPED USE_BASES1 USE_BASES2 USE_BASES3
  WITH_SEQUENCE WITH_SORTED`
  .trim()
  .split(/\s+/);

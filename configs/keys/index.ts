// The one table of keys, in a part for each subject. Validation, `gerald setup --help` and docs/config-keys.md come from it.
import type { Key, KeyTable } from './key.js';
import { ALIGNMENT_KEYS } from './alignment.js';
import { CHIPSEQ_KEYS } from './chipseq.js';
import { EXECUTOR_KEYS } from './executor.js';
import { FINISHING_KEYS } from './finishing.js';
import { MIRO_KEYS } from './miro.js';
import { MIRO_RESULT_KEYS } from './miro-results.js';
import { PHAGE_KEYS } from './phage.js';
import { READ_KEYS } from './reads.js';
import { REPORT_KEYS } from './reports.js';
import { SIGNAL_KEYS } from './signal.js';

export type { Key };

export const KEYS = {
  ...READ_KEYS,
  ...SIGNAL_KEYS,
  ...ALIGNMENT_KEYS,
  ...PHAGE_KEYS,
  ...MIRO_KEYS,
  ...MIRO_RESULT_KEYS,
  ...CHIPSEQ_KEYS,
  ...REPORT_KEYS,
  ...FINISHING_KEYS,
  ...EXECUTOR_KEYS,
} as const;

export const KEYS_BY_SUBJECT: Readonly<Record<string, KeyTable>> = {
  'Input, masks, filters and export': READ_KEYS,
  'Image analysis and base calling': SIGNAL_KEYS,
  'ELAND and GEM': ALIGNMENT_KEYS,
  'phageAlign, bad tiles and recalibration': PHAGE_KEYS,
  'Preprocessing, mapping, clusters and tracks': MIRO_KEYS,
  'miRNA tables and plots': MIRO_RESULT_KEYS,
  'ChIP-Seq': CHIPSEQ_KEYS,
  Reports: REPORT_KEYS,
  'Mail, the closing command and SRF': FINISHING_KEYS,
  Slurm: EXECUTOR_KEYS,
};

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
  ALIGN_PARAMS BIN_DIR CMDPREFIX ELAND_MULTIPLE_INSTANCES ELAND_RNA_GENOME_CONTAM ELAND_RNA_GENOME_SPLICE
  ELAND_SET_SIZE EXPT_DIR_ROOT FLOW_CELL FLOW_CELL_ID FORCE GROUP_LANES HAMSTER_FLAG INDEX_BASES INDEXING_READ_POSITION
  KEEP_INTERMEDIARY LANE_POST_RUN_COMMAND ORIG_READ_LENGTHS PRB_FILE_SUFFIX QHG_FILE_SUFFIX QSEQ_READS QTABLE_REQUIRED
  QTABLE_REQUIRED1 QTABLE_REQUIRED2 QUALITY_CALIBRATION READ_LENGTH1 READ_LENGTH2 SEQ_FILE_SUFFIX
  SIG_FILE_SUFFIX_DEPHASED SIG_FILE_SUFFIX_NOT_DEPHASED
  SINGLESEED SMT_FILTER SMT_RELATION SMT_THRESHOLD SOFTWARE_VERSION SRF_2ND_CYCLE SRF_CHASTITY SRF_FILE_SUFFIX
  SRF_PROCESSED SRF_RAW TILE_AREA TILE_REGEX TILE_ROOT TIME_STAMP TOOLS_DIR UNGAPPED USE_BASES1 USE_BASES2 USE_BASES3
  WITH_SEQUENCE WITH_SORTED`
  .trim()
  .split(/\s+/);

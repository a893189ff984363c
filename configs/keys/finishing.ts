import { classic, perLane, unsupported, type KeyTable } from '../key.js';
import * as types from '../value-types.js';

export const FINISHING_KEYS = {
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
} as const satisfies KeyTable;

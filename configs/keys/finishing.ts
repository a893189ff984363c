import { classic, mayBeBlank, perLane, type KeyTable } from './key.js';
import { mailAddress, mailDomain, mailServer } from '../values/mail.js';
import * as types from '../values/value-types.js';

export const FINISHING_KEYS = {
  EMAIL_LIST: {
    type: types.listOf(mailAddress),
    classic,
    mayBeBlank,
    help: 'Who is mailed when a full build completes or fails.',
  },
  EMAIL_SERVER: { type: mailServer, classic, mayBeBlank, help: 'The SMTP server. Without it, localhost.' },
  EMAIL_DOMAIN: {
    type: mailDomain,
    classic,
    mayBeBlank,
    help: 'The domain of the sender, and of addresses that have none.',
  },
  EMAIL_FROM: { type: mailAddress, help: 'The sender. Without it, gerald at EMAIL_DOMAIN.' },
  WEB_DIR_ROOT: {
    type: types.text,
    classic,
    mayBeBlank,
    help: "What links in the mail have before the run folder's name.",
  },
  NUM_LEADING_DIRS_TO_STRIP: {
    type: types.integer(0, 100),
    help: "Makes WEB_DIR_ROOT stand for this many leading folders of the analysis folder's path instead.",
  },
  POST_RUN_COMMAND: {
    type: types.shellLine,
    classic,
    mayBeBlank,
    help: 'Runs in the analysis folder after a full build that changed something.',
  },
  SRF_ARCHIVE_REQUIRED: {
    type: types.yesOrNo,
    perLane,
    classic,
    mayBeBlank,
    help: 'Writes s_N_traces.srf, an SRF archive of every cluster of the lane.',
  },
  SRF_QCAL: {
    type: types.yesOrNo,
    perLane,
    classic,
    mayBeBlank,
    help: 'Puts recalibrated qualities into the archive too.',
  },
} as const satisfies KeyTable;

import { mkdtempSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function makeScratchRoot() {
  process.env.TEST_SCRATCH = realpathSync(mkdtempSync(join(tmpdir(), 'gerald-test-')));
}

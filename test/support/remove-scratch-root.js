import { rmSync } from 'node:fs';

export default function removeScratchRoot() {
  rmSync(process.env.TEST_SCRATCH, { recursive: true, force: true });
}

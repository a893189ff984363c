// `npm run kills`: the long form of the kill test.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { killRounds } from '../support/kills.js';

const folder = mkdtempSync(join(tmpdir(), 'gerald-kills-'));
const gerald = join(import.meta.dirname, '../../bin/gerald.js');
const midBuild = await killRounds({ gerald, folder, kills: 50, clusters: 4000, log: console.log });
console.log(`50 kills, ${midBuild} of them with some jobs done and some not: each ended in the bytes of a clean build`);
rmSync(folder, { recursive: true });

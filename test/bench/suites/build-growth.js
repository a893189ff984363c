// The lane of the `build` suite, beside one with ten times its tiles.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { seconds, sideBySide, verdict } from '../measure.js';
import { build, FOLDER, prepareLane } from '../qseq-lane.js';

const THREADS = 2;
const usualLane = prepareLane(10);
const largeLane = prepareLane(100);
const [usual] = sideBySide(3, () => build(usualLane, 'grown', THREADS, 'none'));
const large = build(largeLane, 'grown', THREADS, 'none');
rmSync(join(FOLDER, 'grown'), { recursive: true });

verdict('ten times the tiles, time', `${seconds(usual)} to ${seconds(large)}`, large.seconds / usual.seconds, '<=', 11);
verdict('ten times the tiles, memory', `from ${usual.megabytes.toFixed(0)} MB`, large.megabytes, '<=', 1000, ' MB');

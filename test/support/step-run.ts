import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { linesOf, PROJECT, scratchFolder } from './environment.js';

/** A folder whose config.txt takes one-line tiles in `in/` through step-rules.mjs, into `out/`. */
export function stepRun(lanes, tilesPerLane, ...settings) {
  const tiles = Array.from(
    { length: lanes * tilesPerLane },
    (_, index) => `s_${1 + Math.floor(index / tilesPerLane)}_${String(1 + (index % tilesPerLane)).padStart(4, '0')}`,
  );
  const folder = scratchFolder({
    ran: '',
    ...Object.fromEntries(tiles.map((tile) => [`in/${tile}_seq.txt`, `${tile}\n`])),
  });
  const rules = join(PROJECT, 'test/support/step-rules.mjs');
  const lines = ['EXPT_DIR in', 'OUT_DIR out', `RULES "${rules}"`, `STEERING "${folder}"`, ...settings];
  writeFileSync(join(folder, 'config.txt'), `${lines.join('\n')}\n`);
  return {
    folder,
    tiles,
    /** The tiles whose second step has started, once for each start. */
    ran: () => linesOf(folder, 'ran'),
    steer: (name) => writeFileSync(join(folder, name), ''),
    release: (name) => rmSync(join(folder, name)),
    /** What lane 1 should come to, stated without the rules. */
    expectedSum: (suffix = '') =>
      tiles
        .slice(0, tilesPerLane)
        .map((tile) => `${tile}\nstep 1\nstep 2${suffix}\nstep 3\n`)
        .join(''),
  };
}

// Plays an instrument: a finished run is written out again bit by bit, in the order in which it would have come.
import { appendFileSync, copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** Where each file's writes end. */
const PARTS = [0, 0.37, 0.81, 1];
const TILE_FILE = /^(?:Images|Data)\/(?:.*\/C(\d+)\.\d+\/|.*\/)?s_(\d)_(?:(\d)_(?=\d+_qseq))?(\d+)[_.][^/]*$/;

/**
 * Moves the run in `staged` to `folder` over so many seconds, and ends with `Run.completed`. What is no tile's data,
 * such as the config and the genome, comes at once.
 */
export async function playRun(staged: string, folder: string, seconds: number): Promise<void> {
  const steps = new Map<number, string[]>();
  const names = readdirSync(staged, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(staged, join(entry.parentPath, entry.name)));
  // The config last, so that whoever waits for it finds the rest.
  for (const name of names.sort((a, b) => Number(a === 'config.txt') - Number(b === 'config.txt'))) {
    const match = TILE_FILE.exec(name);
    if (!match) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      copyFileSync(join(staged, name), join(folder, name));
      continue;
    }
    // Cycle by cycle, or read by read; within that, tile by tile.
    const [, cycle, lane, read, tile] = match as (string | undefined)[];
    const order = (10 * Number(cycle ?? read ?? 0) + Number(lane)) * 1e5 + Number(tile);
    steps.set(order, [...(steps.get(order) ?? []), name]);
  }

  const began = performance.now();
  const pause = (1000 * seconds) / (steps.size * (PARTS.length - 1));
  let writes = 0;
  for (const [, step] of [...steps].sort(([a], [b]) => a - b)) {
    const contents = step.map((name) => readFileSync(join(staged, name)));
    mkdirSync(dirname(join(folder, step[0])), { recursive: true });
    for (let part = 1; part < PARTS.length; part++) {
      await sleep(Math.max(0, began + ++writes * pause - performance.now()));
      contents.forEach((bytes, index) => {
        const [start, end] = [PARTS[part - 1], PARTS[part]].map((share) => cutAt(share, bytes));
        appendFileSync(join(folder, step[index]), bytes.subarray(start, end));
      });
    }
  }
  rmSync(staged, { recursive: true });
  writeFileSync(join(folder, 'Run.completed'), '');
}

/** In mid-line, as a writer's full buffer would. */
function cutAt(share: number, bytes: Buffer): number {
  const place = Math.round(share * bytes.length);
  return share < 1 && bytes[place - 1] === 0x0a ? place - 1 : place;
}

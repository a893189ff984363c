// How soon a watch of a 12,000-job graph reacts, and what it costs while nothing happens.
import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { emptyFolder, GERALD, measure, verdict } from '../measure.js';

const TILES_PER_LANE = 300;
const SETTLE_MILLISECONDS = 200;
const CHANGES = 9;
const IDLE_SECONDS = 60;

const tileFile = (lane, tile) => `in/s_${lane}_${String(tile).padStart(4, '0')}_seq.txt`;
const folder = emptyFolder('watch');
mkdirSync(join(folder, 'in'));
for (let lane = 1; lane <= 8; lane++)
  for (let tile = 1; tile <= TILES_PER_LANE; tile++) writeFileSync(join(folder, tileFile(lane, tile)), 'old\n');
const rules = join(import.meta.dirname, '../timed-rules.mjs');
writeFileSync(join(folder, 'config.txt'), `EXPT_DIR in\nOUT_DIR out\nREPORTS no\nRULES "${rules}"\n`);
measure(folder, [GERALD, 'run', 'config.txt'], /\n12000 jobs run/);

function startWatch(...words) {
  const child = spawn(GERALD, ['watch', 'config.txt', `--settle=${SETTLE_MILLISECONDS / 1000}`, ...words], {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let output = '';
  child.stdout.on('data', (chunk) => (output += chunk));
  const ended = new Promise((resolve) => child.on('close', resolve));
  const rounds = () => output.match(/; \d+ jobs run/g) ?? [];
  return {
    /** Writes a tile, and gives the time from when it counts as settled until its first job's code runs. */
    async change(path) {
      const [before, text] = [rounds().length, `timed ${Math.random()}\n`];
      writeFileSync(join(folder, path), text);
      const settledAt = Date.now() + SETTLE_MILLISECONDS;
      while (rounds().length === before) {
        if (child.exitCode !== null || Date.now() > settledAt + 120_000) throw new Error(`no build: ${output}`);
        await sleep(50);
      }
      const result = join(folder, path.replace('in/', 'out/').replace('seq', 'step5'));
      const [line, startedAt] = existsSync(result) ? readFileSync(result, 'utf8').split(/(?<=\n)/) : [];
      if (line !== text || rounds().at(-1) !== '; 5 jobs run') throw new Error(`not one tile's build: ${output}`);
      return Number(startedAt) - settledAt;
    },
    /** Of all threads. The kernel counts in hundredths of a second. */
    cpuSeconds() {
      const fields = readFileSync(`/proc/${child.pid}/stat`, 'utf8').split(') ')[1].split(' ');
      return (Number(fields[11]) + Number(fields[12])) / 100;
    },
    stop: () => child.kill() && ended,
  };
}

async function reportDelays(watch, title, pathOf) {
  const delays = [];
  for (let change = 1; change <= CHANGES; change++) {
    await sleep(1000);
    delays.push(await watch.change(pathOf(change)));
  }
  delays.sort((a, b) => a - b);
  const detail = `median of ${CHANGES}, from ${delays[0]} to ${delays.at(-1)} ms`;
  verdict(`watching 12,000 jobs, from ${title} to its first job`, detail, delays[CHANGES >> 1], '<=', 300, ' ms');
}

for (const words of [[], ['--poll']]) {
  const watch = startWatch(...words);
  try {
    await watch.change(tileFile(1, 1));
    if (words.length === 0) {
      await reportDelays(watch, 'an edited tile', (change) => tileFile(2, change));
      await reportDelays(watch, 'a new tile', (change) => tileFile(3, TILES_PER_LANE + change));
    }
    await sleep(3000);
    const before = watch.cpuSeconds();
    await sleep(1000 * IDLE_SECONDS);
    const used = watch.cpuSeconds() - before;
    // It was idle, not dead.
    await watch.change(tileFile(4, TILES_PER_LANE + 1 + words.length));
    const title = `watching 12,000 jobs${words.length > 0 ? ' with --poll' : ''}, idle`;
    const detail = `${((100 * used) / IDLE_SECONDS).toFixed(2)}% of a core over ${IDLE_SECONDS} s`;
    verdict(title, detail, (1000 * used) / IDLE_SECONDS, '<=', 10, ' ms of CPU a second');
  } finally {
    await watch.stop();
  }
}

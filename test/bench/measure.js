import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';

export const PROJECT = join(import.meta.dirname, '../..');
export const GERALD = join(PROJECT, 'bin/gerald.js');
export const DATA = join(PROJECT, '../shared/data');
/** Kept between runs, so that the peers' indexes and the reads are made once. */
export const WORK = join(PROJECT, 'bench-work');

// Few users have this set, and it adds the loading of a certificate file to each start of Node.
delete process.env.NODE_EXTRA_CA_CERTS;

export function emptyFolder(name) {
  rmSync(join(WORK, name), { recursive: true, force: true });
  mkdirSync(join(WORK, name), { recursive: true });
  return join(WORK, name);
}

/** Wall seconds and peak megabytes of one whole process, which must succeed and print what `expected` matches. */
export function measure(folder, [program, ...words], expected = /^/) {
  const report = join(WORK, 'peak.txt');
  const began = performance.now();
  const result = spawnSync('/usr/bin/time', ['-f', '%M', '-o', report, program, ...words], {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: 1 << 30,
  });
  const seconds = (performance.now() - began) / 1000;
  const output = `${result.stdout}${result.stderr}`;
  if (result.status !== 0 || !expected.test(output))
    throw new Error(`${program} ${words.join(' ')}: ${result.error ?? output.slice(-2000)}`);
  return { seconds, megabytes: Number(readFileSync(report, 'utf8')) / 1024 };
}

/** Takes turns between the contenders, so that a drifting machine treats them alike. Gives each one's median run. */
export function sideBySide(rounds, ...contenders) {
  const runs = Array.from({ length: rounds }, () => contenders.map((contender) => contender()));
  return contenders.map(
    (_, index) => runs.map((round) => round[index]).sort((a, b) => a.seconds - b.seconds)[rounds >> 1],
  );
}

export function seconds({ seconds }) {
  return `${seconds.toPrecision(3)} s`;
}

/** Prints a figure beside its target. A miss sets the exit status. */
export function verdict(title, detail, value, relation, target, unit = 'x') {
  const holds = relation === '<=' ? value <= target : value >= target;
  console.log(
    `${holds ? 'ok  ' : 'MISS'}  ${title}: ${value.toFixed(unit === 'x' ? 2 : 0)}${unit} (target ${relation} ${target}${unit}; ${detail})`,
  );
  if (!holds) process.exitCode = 1;
}

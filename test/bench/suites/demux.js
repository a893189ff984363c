// `gerald demux` beside Picard on one core, on two threads, with 1,000 samples, and on a tile of NovaSeq size.
// DEMUX_PARTS=picard,threads,samples,memory chooses among them.
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { picardCommands } from '../../support/picard.js';
import { emptyFolder, GERALD, measure, seconds, sideBySide, verdict, WORK } from '../measure.js';

const parts = (process.env.DEMUX_PARTS ?? 'picard,threads,samples,memory').split(',');
const ONE_CORE = ['taskset', '-c', '0'];
// The list of the files that gerald wrote is no business of the user's.
process.env.XDG_STATE_HOME = emptyFolder('demux-state');

function pool(name, samples, tiles, clusters, cycles) {
  const run = join(WORK, name);
  const sizes = Object.entries({ samples, tiles, clusters, cycles, lanes: 1, 'genome-size': 5_000_000 });
  if (!existsSync(join(run, 'config.txt'))) {
    const words = sizes.flatMap(([option, value]) => [`--${option}`, String(value)]);
    measure(WORK, [GERALD, 'simulate', emptyFolder(name), '--format', 'cbcl', '--paired', ...words]);
    rmSync(join(run, 'truth'), { recursive: true });
  }
  return run;
}

function ours(run, threads, before = []) {
  return () =>
    measure(
      emptyFolder('demux-out'),
      [...before, GERALD, 'demux', '-R', run, '-o', '.', '-j', threads],
      /FASTQ files in/,
    );
}

function firstReads(name, pattern) {
  const files = readdirSync(join(WORK, name))
    .filter((file) => pattern.test(file))
    .map((file) => readFileSync(join(WORK, name, file)));
  let lines = 0;
  for (const text of files.map((bytes) => gunzipSync(bytes)))
    for (let at = 0; (at = text.indexOf(10, at) + 1);) lines++;
  return { reads: lines / 4, megabytes: (files.reduce((sum, { length }) => sum + length, 0) / 1e6).toFixed(1) };
}

const million = () => pool('demux-million', 48, 4, 250_000, 76);

if (parts.includes('picard')) {
  const run = million();
  const [gerald, picard] = sideBySide(1, ours(run, '1', ONE_CORE), () => {
    const out = emptyFolder('demux-picard');
    const steps = picardCommands(run, out, '76T8B8B76T').map((command) => measure(out, [...ONE_CORE, ...command]));
    return { seconds: steps[0].seconds + steps[1].seconds };
  });
  const own = firstReads('demux-out', /_R1_001/);
  const peer = firstReads('demux-picard', /\.1\.fastq\.gz$/);
  if (own.reads !== peer.reads || own.reads === 0)
    throw new Error(`gerald wrote ${own.reads} reads, and Picard ${peer.reads}`);
  const detail = `${seconds(gerald)} against ${seconds(picard)}; first reads take ${own.megabytes} MB against ${peer.megabytes} MB`;
  verdict('1 M CBCL clusters on one core, speed over Picard', detail, picard.seconds / gerald.seconds, '>=', 3);
}

if (parts.includes('threads')) {
  const [one, two] = sideBySide(3, ours(million(), '1', ONE_CORE), ours(million(), '2'));
  verdict('-j2 over one core', `${seconds(two)} against ${seconds(one)}`, one.seconds / two.seconds, '>=', 1.6);
}

if (parts.includes('samples')) {
  const limited = ours(pool('demux-thousand', 1000, 2, 100_000, 76), '2', [
    'bash',
    '-c',
    'ulimit -n 256 && exec "$@"',
    'bash',
  ])();
  const files = readdirSync(join(WORK, 'demux-out')).filter((name) => name.endsWith('.fastq.gz'));
  verdict(
    '1,000 samples under ulimit -n 256',
    `200,000 clusters in ${seconds(limited)}`,
    files.length,
    '>=',
    2002,
    ' files',
  );
}

if (parts.includes('memory')) {
  const large = ours(pool('demux-large', 48, 1, 4_000_000, 151), '2')();
  verdict(
    'a tile of 4 M clusters and 318 cycles, peak memory',
    `${seconds(large)} at -j2`,
    large.megabytes,
    '<=',
    2000,
    ' MB',
  );
}
emptyFolder('demux-out');

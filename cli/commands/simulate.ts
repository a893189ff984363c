import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listOf, tileName } from '../../configs/values/value-types.js';
import { defineCommand } from '../arguments/command.js';
import { asUsage, last, positiveNumber, wholeNumber } from '../arguments/option-values.js';
import { counted, say } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';

function tileNames(value: string | string[]): string[] {
  return asUsage('--spoil', () => listOf(tileName).parse([value].flat().join(' '), () => {}));
}

export const simulate = defineCommand({
  name: 'simulate',
  summary: 'Write a seeded synthetic run, with its genome, its truth and a config',
  usage: 'folder [options]',
  options: {
    level: {
      choices: ['images', 'intensities', 'calls'],
      default: 'calls',
      coerce: last<'images' | 'intensities' | 'calls'>,
      describe: 'How far the data have been processed. Images are as large as their clusters need',
    },
    noise: {
      type: 'string',
      default: '1',
      coerce: positiveNumber('--noise'),
      describe: 'For images and intensities: a multiple of the usual noise',
    },
    spoil: {
      type: 'string',
      coerce: tileNames,
      describe: 'Tiles to make dim, as under a bubble: s_2_0003, or several with commas between them',
    },
    'small-rna': {
      type: 'boolean',
      default: false,
      describe: 'Short inserts from a few genes, with the adaptor after them',
    },
    seed: {
      type: 'string',
      default: '1',
      coerce: wholeNumber('--seed', 0),
      describe: 'The same seed gives the same bytes',
    },
    lanes: { type: 'string', default: '8', coerce: wholeNumber('--lanes', 1, 8), describe: 'Lanes' },
    tiles: { type: 'string', default: '2', coerce: wholeNumber('--tiles', 1, 9999), describe: 'Tiles in a lane' },
    clusters: {
      type: 'string',
      default: '500',
      coerce: wholeNumber('--clusters', 0, 1e6),
      describe: 'Clusters in a tile',
    },
    cycles: {
      type: 'string',
      default: '36',
      coerce: wholeNumber('--cycles', 8, 300),
      describe: 'Cycles in a read',
    },
    paired: { type: 'boolean', default: false, describe: 'Read both ends of each fragment' },
    'genome-size': {
      type: 'string',
      default: '50000',
      coerce: wholeNumber('--genome-size', 1000, 5e7),
      describe: 'Bases in the genome',
    },
    format: {
      choices: ['seq', 'qseq'],
      default: 'seq',
      coerce: last<'seq' | 'qseq'>,
      describe: '_seq, _prb, _qhg and _sig2 files, or _qseq files',
    },
    live: {
      type: 'boolean',
      default: false,
      describe: 'Play an instrument: write each file slowly and in parts, and Run.completed last',
    },
    seconds: { type: 'string', default: '30', coerce: positiveNumber('--seconds'), describe: 'How long --live takes' },
  },
  examples: [
    ['gerald simulate run --lanes 2', 'Then: gerald run run/config.txt'],
    ['gerald simulate run --live', 'Meanwhile: gerald watch run/config.txt'],
  ],

  async handler(
    [folder, ...others],
    {
      live,
      seconds,
      seed,
      lanes,
      tiles,
      clusters,
      cycles,
      paired,
      format,
      level,
      noise,
      spoil: spoiled = [],
      'small-rna': isSmallRna,
      'genome-size': genomeSize,
    },
  ) {
    if (folder === undefined || others.length > 0) throw new UsageError('name one folder to write the run to');
    if (paired && isSmallRna) throw new UsageError('small RNA is read from one end');
    const absent = spoiled.find(
      (name) => Number(name[2]) > lanes || !(Number(name.slice(4)) >= 1 && Number(name.slice(4)) <= tiles),
    );
    if (absent)
      throw new UsageError(
        `--spoil names ${absent}, but the run has ${counted(lanes, 'lane')} of ${counted(tiles, 'tile')}`,
      );
    if (existsSync(folder) && readdirSync(folder).length > 0)
      throw new UsageError(`${folder} is not empty; name a new folder`);
    const { simulateRun } = await import('../../stages/simulation/simulate-run.js');
    const staged = live ? join(folder, '.staged') : folder;
    const run = await simulateRun(staged, {
      seed,
      lanes,
      tiles,
      clusters,
      cycles,
      isPaired: paired,
      format,
      genomeSize,
      level,
      noise,
      isSmallRna,
      spoiled,
    });
    const config = [
      `EXPT_DIR ${run.input}`,
      `${isSmallRna ? 'REFERENCES' : 'ELAND_GENOME'} ${run.genome}`,
      `ANALYSIS ${isSmallRna ? 'small_rna' : paired ? 'eland_pair' : 'eland'}`,
    ];
    if (paired && level !== 'calls') config.push(`NEW_READ_CYCLE ${cycles + 1}`);
    writeFileSync(join(staged, 'config.txt'), `# A simulated run, seed ${seed}\n${config.join('\n')}\n`);
    say(
      `${folder}: ${counted(lanes, 'lane')} of ${counted(tiles, 'tile')}, ${counted(clusters, 'cluster')} each; its config is ${join(folder, 'config.txt')}`,
    );
    if (live) await (await import('../../stages/simulation/live-run.js')).playRun(staged, folder, seconds);
  },
});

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

function numberFrom(option: string, least: number, most: number): (value: string | string[]) => number {
  return (value) => {
    const text = last(value);
    if (text.trim() !== '' && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new UsageError(`${option} takes a number from ${least} to ${most}, not "${text}"`);
  };
}

function bases(option: string): (value: string | string[]) => string {
  return (value) => {
    if (/^[ACGT]+$/i.test(last(value))) return last(value).toUpperCase();
    throw new UsageError(`${option} takes the bases A, C, G and T, not "${last(value)}"`);
  };
}

function barcodeList(value: string | string[]): string[] {
  const barcodes = last(value).split(',').map(bases('--barcodes'));
  if (barcodes.every(({ length }) => length === barcodes[0].length)) return barcodes;
  throw new UsageError('--barcodes must all be of one length');
}

/** An option that is absent unless it is given. */
function effect<Value>(
  coerce: (value: string | string[]) => Value,
  describe: string,
): { type: 'string'; coerce: typeof coerce; describe: string } {
  return { type: 'string', coerce, describe };
}

const SMALL_RNA_OPTIONS = {
  genes: effect(wholeNumber('--genes', 1, 1e5), 'For small RNA: how many genes there are (200)'),
  adaptor: effect(bases('--adaptor'), "For small RNA: the 3' adaptor (Illumina's)"),
};

const SIGNAL_OPTIONS = {
  phasing: effect(numberFrom('--phasing', 0, 0.1), 'The share of strands that fall behind in each cycle (0.008)'),
  prephasing: effect(numberFrom('--prephasing', 0, 0.1), 'The share of strands that run ahead in each cycle (0.004)'),
  fading: effect(numberFrom('--fading', 0, 0.5), 'The share of the light that is lost in each cycle (0.012)'),
  'heavy-tails': effect(
    wholeNumber('--heavy-tails', 3, 30),
    "Draw the noise from Student's t with so many degrees of freedom; 3 gives the most outliers",
  ),
};

const IMAGE_OPTIONS = {
  density: effect(numberFrom('--density', 0.001, 0.2), 'Clusters for each pixel (0.03)'),
  'spot-width': effect(numberFrom('--spot-width', 1.5, 8), 'The width of a spot at half its height, in pixels (2.7)'),
  'stage-turn': effect(numberFrom('--stage-turn', 0, 5), 'Turn each cycle at random, by up to so many degrees'),
  'camera-turn': effect(numberFrom('--camera-turn', -5, 5), 'Turn the images of G and T by so many degrees'),
  shear: effect(numberFrom('--shear', -0.1, 0.1), 'Move C and T down by so many pixels for each pixel to the right'),
  distortion: effect(numberFrom('--distortion', -20, 20), 'Move the corners of G and T outwards by so many pixels'),
  bubbles: effect(wholeNumber('--bubbles', 0, 1000), 'Air bubbles in a tile, each in one cycle'),
  specks: effect(wholeNumber('--specks', 0, 1e5), 'Specks of bright dirt in a tile, each in one to three cycles'),
  'hot-pixels': effect(wholeNumber('--hot-pixels', 0, 1e5), 'Pixels that are bright in every image of a tile'),
};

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
    ...SMALL_RNA_OPTIONS,
    amplicons: effect(wholeNumber('--amplicons', 1, 1e5), 'Sequence only so many different fragments'),
    barcodes: effect(barcodeList, 'Start each read with one of these, as in ACGT,TGCA'),
    primer: effect(bases('--primer'), 'Start every read with these bases, after any barcode'),
    ...SIGNAL_OPTIONS,
    ...IMAGE_OPTIONS,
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
    ['gerald simulate run --level images --small-rna --bubbles 2', 'Images that are hard to analyse'],
    ['gerald simulate run --live', 'Meanwhile: gerald watch run/config.txt'],
  ],

  async handler([folder, ...others], given) {
    const { seed, lanes, tiles, clusters, cycles, level, paired, adaptor, live, spoil: spoiled = [] } = given;
    const isSmallRna = given['small-rna'];
    if (folder === undefined || others.length > 0) throw new UsageError('name one folder to write the run to');
    if (paired && isSmallRna) throw new UsageError('small RNA is read from one end');
    const refuse = (options: object, needed: string): void => {
      const name = Object.keys(options).find((name) => given[name as keyof typeof given] !== undefined);
      if (name) throw new UsageError(`--${name} needs ${needed}`);
    };
    if (!isSmallRna) refuse(SMALL_RNA_OPTIONS, '--small-rna');
    if (level === 'calls') refuse(SIGNAL_OPTIONS, '--level images or --level intensities');
    if (level !== 'images') refuse(IMAGE_OPTIONS, '--level images');
    const skipped = (given.barcodes?.[0].length ?? 0) + (given.primer?.length ?? 0);
    if (skipped >= cycles)
      throw new UsageError(
        `the barcode and primer take ${skipped} cycles, which leaves none of ${cycles} for the insert`,
      );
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
      ...given,
      isPaired: paired,
      isSmallRna,
      spoiled,
      genomeSize: given['genome-size'],
      tailDegrees: given['heavy-tails'],
      spotWidth: given['spot-width'],
      stageTurn: given['stage-turn'],
      cameraTurn: given['camera-turn'],
      hotPixels: given['hot-pixels'],
    });
    const config = [
      `EXPT_DIR ${run.input}`,
      `${isSmallRna ? 'REFERENCES' : 'ELAND_GENOME'} ${run.genome}`,
      `ANALYSIS ${isSmallRna ? 'small_rna' : paired ? 'eland_pair' : 'eland'}`,
    ];
    if (paired && level !== 'calls') config.push(`NEW_READ_CYCLE ${cycles + 1}`);
    if (skipped > 0) config.push(`USE_BASES n${skipped}Y*${paired ? ',Y*' : ''}`);
    if (adaptor) config.push(`ADAPTOR ${adaptor.padEnd(cycles, 'A')}`);
    writeFileSync(join(staged, 'config.txt'), `# A simulated run, seed ${seed}\n${config.join('\n')}\n`);
    say(
      `${folder}: ${counted(lanes, 'lane')} of ${counted(tiles, 'tile')}, ${counted(clusters, 'cluster')} each; its config is ${join(folder, 'config.txt')}`,
    );
    if (live) await (await import('../../stages/simulation/live-run.js')).playRun(staged, folder, given.seconds);
  },
});

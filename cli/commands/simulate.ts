import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listOf, tileName } from '../../configs/values/value-types.js';
import type { StudyOptions } from '../../stages/simulation/mirna-study.js';
import type { ChipSeqOptions } from '../../stages/simulation/simulate-chip-seq.js';
import { defineCommand } from '../arguments/command.js';
import { asUsage, last, positiveNumber, wholeNumber } from '../arguments/option-values.js';
import { counted, say } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';

const MOST_POOL_TILES = 900;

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

function indexCycles(value: string | string[]): number[] {
  const lengths = last(value)
    .split(',')
    .map(wholeNumber('--index-cycles', 4, 20));
  if (lengths.length <= 2) return lengths;
  throw new UsageError('--index-cycles takes one or two numbers');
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

const CHIP_SEQ_OPTIONS = {
  'fragment-length': effect(wholeNumber('--fragment-length', 50, 1000), 'For ChIP-Seq: the mean length (200)'),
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

const POOL_OPTIONS = {
  samples: effect(wholeNumber('--samples', 1, 2000), 'Pool so many indexed samples, and write their sheet (4)'),
  'index-cycles': effect(indexCycles, 'For a pool: the cycles of one or two index reads (8,8)'),
  positions: {
    choices: ['locs', 'clocs', 's.locs', 'pos.txt'],
    coerce: last<'locs' | 'clocs' | 's.locs' | 'pos.txt'>,
    describe: 'For BCL and CBCL: the kind of position file, if not the usual one',
  },
  'reverse-i5': { type: 'boolean', describe: 'For a pool: the sheet gives i5 the other way round than it is read' },
} as const;

function checkEmpty(folder: string): void {
  if (existsSync(folder) && readdirSync(folder).length > 0)
    throw new UsageError(`${folder} is not empty; name a new folder`);
}

async function writeStudy(folder: string, options: StudyOptions): Promise<void> {
  checkEmpty(folder);
  const { simulateStudy } = await import('../../stages/simulation/mirna-study.js');
  const config = join(folder, 'config.txt');
  const lines = await simulateStudy(folder, options);
  writeFileSync(config, `# A simulated study, seed ${options.seed}\n${lines.join('\n')}\n`);
  say(`${folder}: ${counted(options.samples, 'sample')} of ${counted(options.reads, 'read')}; its config is ${config}`);
}

async function writeChipSeq(folder: string, options: ChipSeqOptions): Promise<void> {
  checkEmpty(folder);
  const { simulateChipSeq } = await import('../../stages/simulation/simulate-chip-seq.js');
  const sites = await simulateChipSeq(folder, options);
  const config = ['SAMPLE_SHEET samples.csv', 'ANALYSIS chipseq', 'REFERENCES genome.fa', 'OUT_DIR results'];
  const path = join(folder, 'config.txt');
  writeFileSync(path, `# A simulated experiment, seed ${options.seed}\n${config.join('\n')}\n`);
  const reads = counted(options.reads, options.isPaired ? 'pair' : 'read');
  say(`${folder}: 2 samples of ${reads}, and ${counted(sites, 'binding site')}; its config is ${path}`);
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
    'mirna-study': {
      type: 'boolean',
      describe: 'No run, but FASTQ files of --samples (6) small-RNA libraries in two groups, of --clusters reads each',
    },
    ...SMALL_RNA_OPTIONS,
    'chip-seq': {
      type: 'boolean',
      describe: 'No run, but FASTQ files of a sample with binding sites and of its control, of --clusters reads each',
    },
    ...CHIP_SEQ_OPTIONS,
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
      coerce: wholeNumber('--clusters', 0, 1e7),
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
      choices: ['seq', 'qseq', 'bcl', 'bcl.gz', 'bcl.bgzf', 'cbcl'],
      default: 'seq',
      coerce: last<'seq' | 'qseq' | 'bcl' | 'bcl.gz' | 'bcl.bgzf' | 'cbcl'>,
      describe:
        '_seq, _prb, _qhg and _sig2 files; _qseq files; or the run folder of a MiSeq, HiSeq, NextSeq or NovaSeq',
    },
    ...POOL_OPTIONS,
    live: {
      type: 'boolean',
      default: false,
      describe: 'Play an instrument: write each file slowly and in parts, and the completion marker last',
    },
    seconds: { type: 'string', default: '30', coerce: positiveNumber('--seconds'), describe: 'How long --live takes' },
  },
  examples: [
    ['gerald simulate run --lanes 2', 'Then: gerald run run/config.txt'],
    ['gerald simulate run --level images --small-rna --bubbles 2', 'Images that are hard to analyse'],
    ['gerald simulate run --format cbcl --samples 12 --paired', 'Then: gerald demux -R run -o fastq'],
    ['gerald simulate run --live', 'Meanwhile: gerald watch run/config.txt'],
  ],

  async handler([folder, ...others], given) {
    const { seed, lanes, tiles, clusters, cycles, level, paired, adaptor, live, spoil: spoiled = [] } = given;
    const isSmallRna = given['small-rna'];
    if (folder === undefined || others.length > 0) throw new UsageError('name one folder to write the run to');
    if (paired && (isSmallRna || given['mirna-study'])) throw new UsageError('small RNA is read from one end');
    const refuse = (options: object, needed: string): void => {
      const name = Object.keys(options).find((name) => given[name as keyof typeof given] !== undefined);
      if (name) throw new UsageError(`--${name} needs ${needed}`);
    };
    if (!given['chip-seq']) refuse(CHIP_SEQ_OPTIONS, '--chip-seq');
    const refuseRun = (kind: string, kept?: string): void => {
      const ofRuns = {
        ...SIGNAL_OPTIONS,
        ...IMAGE_OPTIONS,
        ...POOL_OPTIONS,
        amplicons: 0,
        barcodes: 0,
        primer: 0,
        spoil: 0,
      };
      refuse(Object.fromEntries(Object.entries(ofRuns).filter(([name]) => name !== kept)), `a run, not ${kind}`);
      if (live || level !== 'calls' || given.format !== 'seq')
        throw new UsageError(`${kind} takes none of --live, --level and --format`);
    };
    if (given['chip-seq']) {
      if (isSmallRna || given['mirna-study']) throw new UsageError('choose ChIP-Seq or small RNA, not both');
      refuse(SMALL_RNA_OPTIONS, '--small-rna');
      refuseRun('--chip-seq');
      const { 'genome-size': genomeSize, 'fragment-length': fragmentLength = 200 } = given;
      return writeChipSeq(folder, { seed, genomeSize, reads: clusters, cycles, isPaired: paired, fragmentLength });
    }
    if (given['mirna-study']) {
      refuseRun('--mirna-study', 'samples');
      return writeStudy(folder, {
        seed,
        samples: given.samples ?? 6,
        reads: clusters,
        cycles,
        genes: given.genes,
        adaptor,
      });
    }
    if (!isSmallRna) refuse(SMALL_RNA_OPTIONS, '--small-rna');
    if (level === 'calls') refuse(SIGNAL_OPTIONS, '--level images or --level intensities');
    if (level !== 'images') refuse(IMAGE_OPTIONS, '--level images');
    const { format } = given;
    const poolFormat = format === 'seq' || (format === 'qseq' && given.samples === undefined) ? undefined : format;
    if (!poolFormat) refuse(POOL_OPTIONS, 'a --format of BCL or CBCL files, or --format qseq with --samples');
    if (poolFormat && (level !== 'calls' || spoiled.length > 0))
      throw new UsageError('a pool of samples takes neither --level nor --spoil');
    if (poolFormat && tiles > MOST_POOL_TILES)
      throw new UsageError(`a pool of samples has at most ${MOST_POOL_TILES} tiles in a lane`);
    if (clusters > 1e6 && !format.includes('bcl'))
      throw new UsageError('more than 1000000 clusters in a tile need BCL or CBCL files');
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
    checkEmpty(folder);

    const staged = live ? join(folder, '.staged') : folder;
    const options = { ...given, isPaired: paired, isSmallRna, genomeSize: given['genome-size'] };
    const pools = poolFormat && (await import('../../stages/simulation/later/simulate-pool.js'));
    let run = { input: poolFormat === 'qseq' ? 'Data/Intensities/BaseCalls' : '.', genome: 'genome.fa' };
    if (pools) {
      const pool = {
        samples: given.samples ?? 4,
        indexCycles: given['index-cycles'] ?? [8, 8],
        reversesI5: given['reverse-i5'],
      };
      // Indexes that differ in three bases fill about a hundredth of all sequences.
      if (pool.samples > Math.max(4, 4 ** pool.indexCycles.reduce((sum, length) => sum + length - 4, 0)))
        throw new UsageError(`${pool.samples} samples need more --index-cycles`);
      pools.simulatePool(staged, { ...options, ...pool, format: poolFormat });
    } else {
      const { simulateRun } = await import('../../stages/simulation/simulate-run.js');
      run = await simulateRun(staged, {
        ...options,
        format: format === 'seq' ? 'seq' : 'qseq',
        spoiled,
        tailDegrees: given['heavy-tails'],
        spotWidth: given['spot-width'],
        stageTurn: given['stage-turn'],
        cameraTurn: given['camera-turn'],
        hotPixels: given['hot-pixels'],
      });
    }
    const config = [
      `EXPT_DIR ${run.input}`,
      `${isSmallRna ? 'REFERENCES' : 'ELAND_GENOME'} ${run.genome}`,
      `ANALYSIS ${isSmallRna ? 'small_rna' : paired ? 'eland_pair' : 'eland'}`,
    ];
    if (pools) config.push('SAMPLE_SHEET SampleSheet.csv');
    if (paired && level !== 'calls') config.push(`NEW_READ_CYCLE ${cycles + 1}`);
    if (skipped > 0) config.push(`USE_BASES n${skipped}Y*${paired ? ',Y*' : ''}`);
    if (adaptor) config.push(`ADAPTOR ${adaptor.padEnd(cycles, 'A')}`);
    writeFileSync(join(staged, 'config.txt'), `# A simulated run, seed ${seed}\n${config.join('\n')}\n`);
    say(
      `${folder}: ${counted(lanes, 'lane')} of ${counted(tiles, 'tile')}, ${counted(clusters, 'cluster')} each; its config is ${join(folder, 'config.txt')}`,
    );
    if (!live) return;
    const play = pools?.playPool ?? (await import('../../stages/simulation/live-run.js')).playRun;
    await play(staged, folder, given.seconds);
  },
});

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FileWriter } from '../../formats/io/file-writer.js';
import { callCluster, judgeCluster, type CalledCycle } from './called-cluster.js';
import { fastaOf, Library, randomGenome, type Fragment, type LibraryOptions } from './library.js';
import { Random } from './random.js';
import { writeSignalTile, type SignalEffects } from './signal-tile.js';

const MACHINE = 'SIM';
const RUN_NUMBER = 1;
const RUN_FOLDER = '080101_SIM_0001_FC1';
const TILE_PIXELS = 1790;
/** The share of its light that a spoiled tile keeps, as under a bubble or a smear of oil. */
const SPOILED_LIGHT = 0.4;
const FOLDERS = { images: 'Images', intensities: 'Data/Intensities', calls: 'Data/Intensities/BaseCalls' };

export interface SimulationOptions extends LibraryOptions, SignalEffects {
  readonly lanes: number;
  readonly tiles: number;
  readonly clusters: number;
  readonly level: keyof typeof FOLDERS;
  /** For images and intensities: a multiple of the usual noise. */
  readonly noise: number;
  readonly genomeSize: number;
  /** `seq` writes `_seq`, `_prb`, `_qhg` and `_sig2`; `qseq` writes `_qseq` alone. */
  readonly format: 'seq' | 'qseq';
  /** The names of tiles to make dim. */
  readonly spoiled?: readonly string[];
}

/** Paths within the run folder. */
export interface SimulatedRun {
  /** What EXPT_DIR should name. */
  readonly input: string;
  readonly genome: string;
}

/** Writes a run folder, with its genome and, in `truth/`, where every read came from. */
export async function simulateRun(folder: string, options: SimulationOptions): Promise<SimulatedRun> {
  const { level } = options;
  const run = { input: level === 'images' ? '.' : FOLDERS[level], genome: 'genome.fa' };
  const data = join(folder, FOLDERS[level]);
  for (const path of [data, join(folder, 'truth')]) mkdirSync(path, { recursive: true });
  const genome = randomGenome(new Random(options.seed), options.genomeSize);
  const library = new Library(genome, options);
  writeFileSync(join(folder, run.genome), fastaOf(genome));
  if (level === 'calls') writeFileSync(join(data, 'config.xml'), runParameters(options));
  for (let lane = 1; lane <= options.lanes; lane++) {
    for (let tile = 1; tile <= options.tiles; tile++) {
      const name = `s_${lane}_${String(tile).padStart(4, '0')}`;
      const light = options.spoiled?.includes(name) ? SPOILED_LIGHT : 1;
      const random = new Random(options.seed, lane, tile);
      const fragments = Array.from({ length: options.clusters }, () => library.draw(random));
      const { x, y } = await (level === 'calls'
        ? writeCallTile(data, fragments, random, lane, tile, { ...options, light })
        : writeSignalTile(data, fragments, random, { ...options, level, light, lane, tile }));
      const lines = fragments.map(({ chromosome, reads }, cluster) => {
        const place = [x[cluster], y[cluster]].map((coordinate) => +coordinate.toFixed(2));
        return `${[lane, tile, ...place, chromosome, ...reads.flatMap(({ position, strand, bases }) => [position, strand, bases])].join('\t')}\n`;
      });
      writeFileSync(join(folder, 'truth', `${name}_truth.txt`), lines.join(''));
    }
  }
  return run;
}

async function writeCallTile(
  folder: string,
  fragments: readonly Fragment[],
  random: Random,
  lane: number,
  tile: number,
  options: SimulationOptions & { readonly light: number },
): Promise<{ x: number[]; y: number[] }> {
  const number = String(tile).padStart(4, '0');
  const names =
    options.format === 'seq'
      ? ['seq', 'prb', 'qhg', 'sig2'].map((kind) => `s_${lane}_${number}_${kind}.txt`)
      : (options.isPaired ? [1, 2] : [1]).map((read) => `s_${lane}_${read}_${number}_qseq.txt`);
  // One cluster to a cell of a grid, so that no two share a name.
  const side = Math.ceil(Math.sqrt(fragments.length));
  const cell = Math.max(1, Math.floor(TILE_PIXELS / side));
  const x = fragments.map((_, cluster) => (cluster % side) * cell + random.below(cell));
  const y = fragments.map((_, cluster) => Math.floor(cluster / side) * cell + random.below(cell));

  await FileWriter.to(
    names.map((name) => join(folder, name)),
    (...files) => {
      fragments.forEach(({ reads }, cluster) => {
        const cycles = callCluster(
          random,
          reads.map(({ bases }) => bases),
          options.light,
        );
        const place = [lane, tile, x[cluster], y[cluster]].join('\t');
        const lines =
          options.format === 'seq' ? seqLines(place, cycles, random) : qseqLines(place, cycles, options.cycles);
        lines.forEach((line, index) => {
          files[index].text(line);
          files[index].endLine();
        });
      });
    },
  );
  return { x, y };
}

/** Similarity and the distance to a neighbour are drawn at random. */
function seqLines(place: string, cycles: readonly CalledCycle[], random: Random): string[] {
  const { purity, chastity } = judgeCluster(cycles);
  const measures = [purity, chastity, 0.25 * random.normal(), 1.5 + 6 * random.uniform()];
  return [
    `${place}\t${cycles.map(({ call }) => call).join('')}`,
    cycles.map(({ scores }) => scores.map((score) => String(score).padStart(4)).join(' ')).join('\t'),
    `${place}\t${measures.map((value) => value.toFixed(2).padStart(7)).join('\t')}\t0`,
    `${place}\t${cycles.map(({ signal }) => signal.map((value) => value.toFixed(1).padStart(6)).join(' ')).join('\t')}`,
  ];
}

function qseqLines(place: string, cycles: readonly CalledCycle[], readLength: number): string[] {
  const passed = judgeCluster(cycles).chastity >= 0.6 ? 1 : 0;
  const quality = ({ scores }: CalledCycle): number =>
    64 + Math.round(10 * Math.log10(1 + 10 ** (Math.max(...scores) / 10)));
  return Array.from({ length: cycles.length / readLength }, (_, index) => {
    const read = cycles.slice(index * readLength, (index + 1) * readLength);
    const bases = read.map(({ call }) => call).join('');
    const qualities = String.fromCharCode(...read.map(quality));
    return [MACHINE, RUN_NUMBER, place, 0, index + 1, bases, qualities, passed].join('\t');
  });
}

function runParameters({ cycles, isPaired }: SimulationOptions): string {
  const reads = (isPaired ? [1, 2] : [1]).map(
    (read) =>
      `<Reads Index="${read}"><FirstCycle>${(read - 1) * cycles + 1}</FirstCycle><LastCycle>${read * cycles}</LastCycle></Reads>`,
  );
  const parameters = [`<Instrument>${MACHINE}</Instrument>`, `<RunFolder>${RUN_FOLDER}</RunFolder>`, ...reads];
  return `<?xml version="1.0"?>\n<BaseCallAnalysis><Run Name="BaseCalls"><RunParameters>\n${parameters.join('\n')}\n</RunParameters></Run></BaseCallAnalysis>\n`;
}

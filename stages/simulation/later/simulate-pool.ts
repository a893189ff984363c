// Writes the run folder of a later instrument: a pool of indexed samples, with its sheet, its genome and the truth.
import { appendFileSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Library, randomGenome, type LibraryOptions } from '../library.js';
import { Random } from '../random.js';
import * as files from './instrument-files.js';
import { drawIndexes, placeClusters, PooledTile, type PooledRead } from './pooled-tile.js';

const MACHINE = 'SIM';
const FLOWCELL = 'FC1';
const INTENSITIES = 'Data/Intensities';
const CALLS = `${INTENSITIES}/BaseCalls`;
/** From the next cycle on, CBCL files leave out the clusters that failed the filter. */
const FILTER_CYCLES = 25;
const TILES_IN_A_SWATH = 50;
const TRUTH_LINES_AT_ONCE = 50_000;
const MARKERS = ['RTAComplete.txt', 'CopyComplete.txt'];
const USUAL_POSITIONS = {
  qseq: undefined,
  bcl: 'locs',
  'bcl.gz': 'clocs',
  'bcl.bgzf': 'locs',
  cbcl: 's.locs',
} as const;

export interface PoolOptions extends LibraryOptions {
  readonly format: keyof typeof USUAL_POSITIONS;
  readonly positions?: 'locs' | 'clocs' | 's.locs' | 'pos.txt';
  readonly lanes: number;
  readonly tiles: number;
  readonly clusters: number;
  readonly genomeSize: number;
  readonly samples: number;
  /** For each of up to two index reads. */
  readonly indexCycles: readonly number[];
  /** The sheet gives the reverse complement of the i5 that is read. */
  readonly reversesI5?: boolean;
}

type Write = (path: string, content: string | Uint8Array) => void;

/** A line of `truth/s_L_T_truth.txt` has lane, tile, x, y, chromosome, each read's position and strand, sample and pass flag. */
export function simulatePool(folder: string, options: PoolOptions): void {
  const { seed, cycles, indexCycles, clusters, format } = options;
  const indexes = drawIndexes(new Random(seed, 9), options.samples, indexCycles);
  const write: Write = (path, content) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  };
  const genome = randomGenome(new Random(seed), options.genomeSize);
  const template = { cycles, isIndex: false };
  const reads = [
    template,
    ...indexCycles.map((cycles) => ({ cycles, isIndex: true })),
    ...(options.isPaired ? [template] : []),
  ];
  const names = indexes.map((_, sample) => `sample${String(sample + 1).padStart(String(indexes.length).length, '0')}`);
  const numbers = Array.from({ length: options.tiles }, (_, place) =>
    format === 'qseq' ? place + 1 : tileNumber(place, options.tiles),
  );
  write('genome.fa', genome.map(({ name, bases }) => `>${name}\n${bases.replace(/.{1,60}/g, '$&\n')}`).join(''));
  write('SampleSheet.csv', sheetText(names, indexes, options));
  if (format !== 'qseq') write('RunInfo.xml', runInfo(reads, options.lanes, numbers));

  const pool = { library: new Library(genome, options), reads, indexes };
  const positions = options.positions ?? USUAL_POSITIONS[format];
  const wells = positions === 's.locs' ? placeClusters(new Random(seed, 10), clusters) : undefined;
  if (wells) write(`${INTENSITIES}/s.locs`, files.locsFile([wells]));
  for (let lane = 1; lane <= options.lanes; lane++) {
    const tiles = numbers.map((number) => new PooledTile(lane, number, clusters, seed, pool));
    const places = numbers.map((number) => wells ?? placeClusters(new Random(seed, 10, lane, number), clusters));
    if (format === 'qseq') writeQseq(write, tiles, places, reads);
    else
      writeCalls(
        write,
        tiles,
        reads.reduce((sum, read) => sum + read.cycles, 0),
        format,
      );
    const stem = `${INTENSITIES}/L00${lane}/s_${lane}`;
    if (positions === 'locs' && format === 'bcl.bgzf') write(`${stem}.locs`, files.locsFile(places));
    for (const [place, tile] of tiles.entries()) {
      if (positions === 'locs' && format !== 'bcl.bgzf')
        write(`${stem}_${tile.number}.locs`, files.locsFile([places[place]]));
      if (positions === 'clocs') write(`${stem}_${tile.number}.clocs`, files.clocsFile(places[place]));
      if (positions === 'pos.txt')
        write(`${INTENSITIES}/s_${lane}_${tile.number}_pos.txt`, files.positionsText(places[place]));
      const truth = `truth/s_${lane}_${tile.number}_truth.txt`;
      write(truth, '');
      for (const lines of truthLines(tile, places[place], names)) appendFileSync(join(folder, truth), lines);
    }
  }
  for (const marker of MARKERS) write(marker, '');
}

/** Surface, swath, and two digits for the tile. */
function tileNumber(place: number, tiles: number): number {
  const half = Math.ceil(tiles / 2);
  const within = place % half;
  return (place < half ? 1100 : 2100) + 100 * Math.floor(within / TILES_IN_A_SWATH) + (within % TILES_IN_A_SWATH) + 1;
}

function writeCalls(write: Write, tiles: readonly PooledTile[], cycles: number, format: PoolOptions['format']): void {
  const { lane } = tiles[0];
  const folder = `${CALLS}/L00${lane}`;
  if (format === 'bcl.bgzf') {
    write(`${folder}/s_${lane}.filter`, files.filterFile(tiles));
    write(`${folder}/s_${lane}.bci`, files.words(...tiles.flatMap(({ number, count }) => [number, count])));
  } else for (const tile of tiles) write(`${folder}/s_${lane}_${tile.number}.filter`, files.filterFile([tile]));
  for (let cycle = 0; cycle < cycles; cycle++) {
    const inCycle = `${folder}/C${cycle + 1}.1`;
    if (format === 'bcl.bgzf') {
      const { calls, index } = files.bgzfFiles(tiles, cycle);
      const path = `${folder}/${String(cycle + 1).padStart(4, '0')}.bcl.bgzf`;
      write(path, calls);
      write(`${path}.bci`, index);
    } else if (format === 'cbcl') {
      for (const surface of [1, 2]) {
        const own = tiles.filter(({ number }) => Math.floor(number / 1000) === surface);
        if (own.length > 0)
          write(`${inCycle}/L00${lane}_${surface}.cbcl`, files.cbclFile(own, cycle, cycle >= FILTER_CYCLES));
      }
    } else
      for (const tile of tiles)
        write(`${inCycle}/s_${lane}_${tile.number}.${format}`, files.bclFile(tile, cycle, format === 'bcl.gz'));
  }
}

function writeQseq(
  write: Write,
  tiles: readonly PooledTile[],
  places: readonly files.Places[],
  reads: readonly PooledRead[],
): void {
  let next = 0;
  for (const [read, { cycles: length }] of reads.entries()) {
    const cycles = Array.from({ length }, () => next++);
    for (const [place, tile] of tiles.entries()) {
      const name = `s_${tile.lane}_${read + 1}_${String(tile.number).padStart(4, '0')}_qseq.txt`;
      write(`${CALLS}/${name}`, files.qseqText(`${MACHINE}\t1`, tile, places[place], read + 1, cycles));
    }
  }
}

function* truthLines(tile: PooledTile, { x, y }: files.Places, names: readonly string[]): Generator<string> {
  const origins = tile.fragments.map(({ chromosome, reads }, at) =>
    [chromosome, ...reads.flatMap(({ position, strand }) => [position, strand]), names[tile.samples[at]] ?? '-'].join(
      '\t',
    ),
  );
  for (let first = 0; first < tile.count; first += TRUTH_LINES_AT_ONCE) {
    let lines = '';
    for (let at = first; at < Math.min(tile.count, first + TRUTH_LINES_AT_ONCE); at++)
      lines += `${tile.lane}\t${tile.number}\t${x[at] + 1000}\t${y[at] + 1000}\t${origins[at % origins.length]}\t${tile.passed[at]}\n`;
    yield lines;
  }
}

function sheetText(
  names: readonly string[],
  indexes: readonly string[][],
  { indexCycles, reversesI5 }: PoolOptions,
): string {
  const turned = (bases: string): string => [...bases].reduce((text, base) => 'TGCA'['ACGT'.indexOf(base)] + text, '');
  const rows = names.map((name, sample) => [
    name,
    ...indexes[sample].map((bases, which) => (which === 1 && reversesI5 ? turned(bases) : bases)),
  ]);
  const heading = ['Sample_ID', ...['index', 'index2'].slice(0, indexCycles.length)];
  return `[Header]\nIEMFileVersion,4\n\n[Data]\n${[heading, ...rows].map((row) => `${row.join(',')}\n`).join('')}`;
}

function runInfo(reads: readonly PooledRead[], lanes: number, numbers: readonly number[]): string {
  const tiles = Array.from({ length: lanes }, (_, lane) =>
    numbers.map((number) => `<Tile>${lane + 1}_${number}</Tile>`),
  ).flat();
  return [
    '<?xml version="1.0"?>',
    `<RunInfo Version="5"><Run Id="200101_${MACHINE}_0001_${FLOWCELL}" Number="1">`,
    `<Flowcell>${FLOWCELL}</Flowcell><Instrument>${MACHINE}</Instrument><Date>200101</Date><Reads>`,
    ...reads.map(
      ({ cycles, isIndex }, read) =>
        `<Read Number="${read + 1}" NumCycles="${cycles}" IsIndexedRead="${isIndex ? 'Y' : 'N'}"/>`,
    ),
    `</Reads><FlowcellLayout LaneCount="${lanes}"><TileSet><Tiles>`,
    ...tiles,
    '</Tiles></TileSet></FlowcellLayout></Run></RunInfo>\n',
  ].join('\n');
}

/** Moves the run in `staged` to `folder` over so many seconds: a cycle at a time, and the completion markers last. */
export async function playPool(staged: string, folder: string, seconds: number): Promise<void> {
  const names = readdirSync(staged, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(staged, join(entry.parentPath, entry.name)));
  const cycleOf = (name: string): number =>
    Number(/\/C(\d+)\.1\/|\/(\d+)\.bcl\.bgzf|_(\d)_\d+_qseq/.exec(name)?.slice(1).find(Boolean) ?? 0);
  const last = names.reduce((most, name) => Math.max(most, cycleOf(name)), 0) + 1;
  // The config comes after the other files of the start, so that whoever waits for it finds them.
  const stepOf = (name: string): number =>
    MARKERS.includes(name) ? last + MARKERS.indexOf(name) : name === 'config.txt' ? 0.1 : cycleOf(name);
  const began = performance.now();
  for (const name of names.sort((one, other) => stepOf(one) - stepOf(other))) {
    const wait = began + (1000 * seconds * stepOf(name)) / (last + 1) - performance.now();
    if (wait > 0) await sleep(wait);
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    renameSync(join(staged, name), join(folder, name));
  }
  rmSync(staged, { recursive: true });
}

// A read is a contaminant's if it has fewer mismatches there than at its best place in the reference.
import { FileWriter } from '../../../formats/io/file-writer.js';
import { CONTAMINANTS, writeTable, type AddRow } from '../../../formats/alignments/lane-tables.js';
import { LineReader } from '../../../formats/io/line-reader.js';
import { parsePassFlag, writePassFlag } from '../../../formats/reads/pass-flags.js';
import { PhageLine, skipHeader } from '../../../formats/alignments/phage.js';
import { BASE_CODE } from '../../../formats/reads/read.js';
import { TileReads } from '../../../formats/reads/tile-reads.js';
import { cellText } from '../../../formats/io/table-text.js';
import { resultParsers } from '../../sequence-export/read-places.js';
import { parseExtended } from '../eland/eland-multi.js';
import { facingBases, type Site } from '../eland/match-descriptor.js';
import type { AlignedTile } from '../pairing/scored-tile.js';
import { elandName, EntryFinder } from '../../../formats/genome/entry-names.js';
import type { Genome } from '../../genome/genome.js';
import { tooShort } from './align-tile.js';
import { FIRST_PASS, mismatchesOf } from './score-tables.js';
import { SiteSearch } from './site-search.js';
import { sitesOf } from './sites.js';

/** ELAND finds every seed hit with fewer. */
const UNMATCHED_MISMATCHES = 3;

export interface ContaminantOptions {
  /** Its results are `_align.txt`, `_eland_result.txt` or `_eland_extended.txt`. */
  readonly tile: AlignedTile;
  readonly aligner: 'phage' | 'eland' | 'extended';
  readonly genome: Genome;
  readonly contaminants: Genome;
  /** Pass flags, with N for a cluster that has a contaminant's read too. */
  readonly kept: string;
  /** The list of those reads. */
  readonly listing: string;
}

export async function findContaminants(options: ContaminantOptions): Promise<void> {
  const { tile, kept, listing } = options;
  await FileWriter.to([kept], (flags) =>
    writeTable(listing, CONTAMINANTS, [], (addRow) =>
      LineReader.over([tile.passFlags, ...tile.reads, ...tile.results], (...readers) =>
        judgeClusters(options, readers, flags, addRow),
      ),
    ),
  );
}

async function judgeClusters(
  options: ContaminantOptions,
  readers: LineReader[],
  flags: FileWriter,
  addRow: AddRow,
): Promise<void> {
  const { tile, aligner, contaminants } = options;
  const files = await Promise.all(tile.reads.map((_, read) => TileReads.open(readers[1 + read])));
  const results = readers.slice(1 + files.length);
  if (aligner === 'phage') await skipHeader(results[0]);
  const inReference = results.map((lines) => referenceMismatches(options, lines));
  const sites = sitesOf(contaminants, 'anywhere');
  const search = new SiteSearch(sites, FIRST_PASS);
  const shortest = contaminants.entries.reduce((least, { length }) => Math.min(least, length), Infinity);
  while (await LineReader.advanceTogether(readers)) {
    const passed = parsePassFlag(readers[0]);
    let isClean = true;
    files.forEach((file, read) => {
      const { name, bases } = file.fields();
      if (bases.length > shortest) throw tooShort(contaminants, bases.length);
      const called = bases.replaceAll('N', '').length;
      const rival = inReference[read](bases, called);
      if (rival === 0 || called === 0) return;
      const alone = { bytes: file.lines.bytes, starts: [file.nameEnd + 1], length: bases.length, hasQualities: false };
      search.find(alone, (_, { score, site }) => {
        const mismatches = mismatchesOf(score, called);
        if (mismatches >= rival) return;
        isClean = false;
        const contaminant = contaminants.entries[sites.siteOf(site, bases.length).entry].name;
        addRow(cellText(name), bases, passed ? 'Y' : 'N', cellText(contaminant), mismatches, rival);
      });
    });
    writePassFlag(flags, passed && isClean);
  }
}

/** For the current line: the fewest mismatches that the read has in the reference, as far as the aligner tells. */
function referenceMismatches(
  { aligner, genome }: ContaminantOptions,
  lines: LineReader,
): (bases: string, called: number) => number {
  if (aligner === 'phage') {
    const line = new PhageLine(lines);
    return (_, called) => (line.parse().hits > 0 ? mismatchesOf(line.score, called) : UNMATCHED_MISMATCHES);
  }
  const mismatchesAt = (site: Site, bases: string): number => {
    const facing = facingBases(genome, site, bases.length);
    let count = 0;
    for (let cycle = 0; cycle < bases.length; cycle++)
      if (bases[cycle] !== 'N' && BASE_CODE[bases.charCodeAt(cycle)] !== facing[cycle]) count++;
    return count;
  };
  if (aligner === 'eland') {
    const parse = resultParsers('eland_result', genome.entries)(lines);
    return (bases) => {
      const place = parse(bases.length);
      if (typeof place !== 'string') return mismatchesAt(place, bases);
      return Number(/\tR([012])\t/.exec(lines.text())?.[1] ?? unlisted(lines.text().endsWith('\tRM')));
    };
  }
  const finder = new EntryFinder(genome.entries.map(elandName));
  return (bases) => {
    const { status, sites, counts } = parseExtended(lines, finder);
    if (sites.length > 0) return sites.reduce((least, site) => Math.min(least, mismatchesAt(site, bases)), Infinity);
    return counts.length > 0 ? counts.findIndex((count) => count > 0) : unlisted(status === 'RM');
  };
}

/** A masked repeat is in the reference. */
function unlisted(isMasked: boolean): number {
  return isMasked ? 0 : UNMATCHED_MISMATCHES;
}

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { PLACED, PLACEMENTS } from '../../formats/alignments/placements.js';
import { ColumnFile } from '../../formats/io/column-file.js';
import { readLaneScales, writeLaneScales } from '../../formats/reads/lane-scale.js';
import { parseReads, printReads } from '../../formats/reads/tile-text.js';
import { alignTiles } from '../../stages/alignment/align-tiles.js';
import { placeTile } from '../../stages/alignment/pairing/place-tile.js';
import { parseHits, parsePlacements } from '../../stages/alignment/parse-results.js';
import { Genome } from '../../stages/genome/genome.js';
import { withIndex } from '../../stages/genome/reference.js';
import { allCycles, extractTile } from '../../stages/sequence-export/extract-tile.js';
import { printAlignments } from '../../stages/sequence-export/print-text.js';
import { genomes, packed, readsOf } from '../support/alignment-cases.js';
import { scratchFolder, textOf } from '../support/environment.js';

const ALIGNERS = {
  eland_result: { method: 'eland', seedLength: 20 },
  export: { method: 'eland', seedLength: 20, mostListed: [3, 3, 3] },
  map: { method: 'gem', findsAll: true, mostListed: 5 },
};

/** A folder with the genome's entries at hand, and a function that stores reads as columns. */
async function workbench(entries) {
  const folder = scratchFolder();
  const at = (name) => join(folder, name);
  const reference = await withIndex(await packed(entries), undefined, () => {});
  const store = async (name, reads) => {
    writeFileSync(
      at('in.fq'),
      reads.map(([bases, quality], index) => `@r${index}\n${bases}\n+\n${quality.repeat(bases.length)}\n`).join(''),
    );
    await extractTile({
      sources: [{ path: at('in.fq'), selections: [{ output: at(name), cyclesOf: allCycles, leastLength: 0 }] }],
    });
    return at(name);
  };
  const search = (tile, aligner) => alignTiles([tile], { reference, aligner, threads: 1, note: () => {} });
  return { at, genome: new Genome(reference.genome), store, search };
}

/** Without MAPQ, which goes by more than the text shows. */
function placementsIn(path) {
  const [{ count, mappingQuality, ...columns }] = new ColumnFile(path, PLACEMENTS);
  expect(mappingQuality).toHaveLength(count);
  return Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, [...values]]));
}

test.each(Object.keys(ALIGNERS))(
  "%s text from a user's rule gives the placements that it was printed from",
  async (format) => {
    const cases = genomes.chain((entries) =>
      fc.tuple(fc.constant(entries), readsOf(entries, 15, 40, [...'ACGTN', '', 'AC'])),
    );
    let placed = 0;
    for (const [entries, letters] of fc.sample(cases, { seed: 14, numRuns: 25 })) {
      const { at, genome, store, search } = await workbench(entries);
      const reads = await store(
        'reads',
        letters.map((bases) => [bases, 'Y']),
      );
      const tile = { reads: [reads], hits: [at('hits')], placements: [at('own')], place: { lane: 1, tile: 1 } };
      const print = (kind, files = tile) =>
        printAlignments({ tiles: [files], entries: genome.entries }, [{ kind, read: 0, path: at('text') }]);
      await search(
        { reads, hits: at('hits'), placements: format === 'export' ? undefined : at('own') },
        ALIGNERS[format],
      );
      if (format === 'export')
        placeTile({ tile: { reads: [reads], hits: tile.hits }, genome, placements: tile.placements });
      await print(format);
      await parsePlacements({ text: at('text'), reads, genome, output: at('parsed') }, format);
      const own = placementsIn(at('own'));
      expect(placementsIn(at('parsed'))).toEqual(own);
      placed += own.flags.filter((flags) => flags & PLACED).length;

      if (format === 'map') continue;
      const kind = format === 'export' ? 'eland_extended' : format;
      await print(kind);
      const text = textOf(at('text'));
      await parseHits({ text: at('text'), reads, genome, output: at('hits') }, kind, 20);
      await printReads(reads, at('text'));
      await parseReads(at('text'), at('again'));
      await print(kind, { ...tile, reads: [at('again')] });
      expect(textOf(at('text'))).toBe(text);
    }
    expect(placed).toBeGreaterThan(40);
  },
);

test("a user's text with too few or too many lines, or a place outside the genome, is refused", async () => {
  const { at, genome, store } = await workbench({ only: 'GATTACAGGCTTAACCGTGCATTGACCAGTCA' });
  const reads = await store('reads', [['GATTACAGGCTTAACC', 'Y']]);
  const parse = (text) => {
    writeFileSync(at('text'), text);
    return parsePlacements({ text: at('text'), reads, genome, output: at('parsed') }, 'map');
  };
  await expect(parse('')).rejects.toThrow('text:1: the file ends here');
  await expect(parse('r\tA\t0\t-\nr\tA\t0\t-\n')).rejects.toThrow('text:2: the file goes on');
  await expect(parse('r\tA\t1\tonly:+:33:16\n')).rejects.toThrow('text:1: the position is outside');
  await expect(parse('r\tA\t1\tonly:+:1:3>1+3\n')).rejects.toThrow('text:1: the edits are not those');
});

test('a read gets one score in every tile, also in one whose qualities alone would pass for Phred+33', async () => {
  const bases = 'GATTACAGGCTTAACCGTGCATTGACCAGTCA';
  const { at, genome, store, search } = await workbench({ only: `TTGC${bases}AACG` });
  const tiles = [
    await store('low', [[bases, 'J']]),
    await store('both', [
      [bases, 'J'],
      [bases, 'h'],
    ]),
  ];
  writeLaneScales(
    at('scale'),
    tiles.map((reads) => [reads]),
  );
  const scales = readLaneScales(at('scale'));
  expect(scales[0].common).toBe('phred64');
  const scores = [];
  for (const reads of tiles) {
    await search({ reads, hits: at('hits') }, ALIGNERS.export);
    placeTile({ tile: { reads: [reads], hits: [at('hits')] }, scales, genome, placements: [at('placed')] });
    scores.push(placementsIn(at('placed')).score[0]);
  }
  // 32 matches at Q10, against chance on both strands of 40 bases.
  const expected = Math.floor(10 * Math.log10((0.9 * 4) ** 32 / 80));
  expect(scores).toEqual([expected, expected]);
});

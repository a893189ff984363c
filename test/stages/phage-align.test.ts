import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readScore, writeScore } from '../../dist/formats/alignments/score.js';
import { parseReads } from '../../dist/formats/reads/tile-text.js';
import { Genome } from '../../dist/stages/genome/genome.js';
import { alignTile } from '../../dist/stages/alignment/phage/align-tile.js';
import { packReference } from '../../dist/stages/alignment/phage/reference-file.js';
import { FIRST_PASS, measuredScores, qualityScores } from '../../dist/stages/alignment/phage/score-tables.js';
import { kernelScanner } from '../../dist/stages/alignment/phage/site-scanner.js';
import { SiteSearch } from '../../dist/stages/alignment/phage/site-search.js';
import { sitesOf } from '../../dist/stages/alignment/phage/sites.js';
import { DATA, needs, scratchFile, scratchFolder, textOf } from '../support/environment.js';
import { alignedRows, fragmentOf, misread, Random, randomBases } from '../support/made-runs.js';
import { fastaText, reverseComplement } from '../support/sequences.js';
import { textVariants } from '../support/text-variants.js';

const genomeOf = async (text, kind = 'sequence', note = () => {}) =>
  new Genome(await packReference(scratchFile(text, 'g.fa'), kind, note));

/** Every place for a read of this length, with the reference there on the forward strand. */
function placesIn(entries, anchoring, length) {
  return Object.entries(entries).flatMap(([name, bases]) => {
    if (length > bases.length * 2 - 1) return [];
    const text = anchoring === 'circular' ? bases + bases : bases;
    const count = {
      start: 1,
      circular: Math.min(bases.length, text.length - length),
      anywhere: text.length - length + 1,
    };
    return Array.from({ length: count[anchoring] }, (_, offset) => text.slice(offset, offset + length)).flatMap(
      (forward, offset) =>
        (anchoring === 'start' ? ['F'] : ['F', 'R']).map((strand) => ({
          position: Object.keys(entries).length > 1 ? `${name}:${offset + 1}` : `${offset + 1}`,
          strand,
          forward,
          facing: strand === 'F' ? forward : reverseComplement(forward),
        })),
    );
  });
}

/** The line of a read, from the sum at every place. An N in the reference scores as the worst base. */
function bruteForce({ bases, qualities }, places, { by, matrices }) {
  const rows = [...bases].map((base, cycle) => {
    const row = (by === 'cycle' ? (matrices[cycle] ?? matrices.at(-1)) : matrices[qualities.charCodeAt(cycle)])[
      'ACGTN'.indexOf(base)
    ];
    return { A: row[0], C: row[1], G: row[2], T: row[3], N: Math.min(...row) };
  });
  const scores = places.map(({ facing }) => rows.reduce((total, row, cycle) => total + row[facing[cycle]], 0));
  const [best = 0, next = -99999999] = scores.toSorted((a, b) => b - a);
  const hits = scores.filter((score) => score === best).length;
  const place = places[scores.indexOf(best)];
  const start = `${bases.replaceAll('N', '.')} ${best} ${hits}`;
  return hits === 1 ? `${start} ${place.position} ${place.strand} ${place.forward} ${next}` : start;
}

function randomScores(random, kind) {
  if (kind === 'first') return FIRST_PASS;
  if (kind === 'quality') return qualityScores('phred64');
  const counts = () =>
    [0, 1, 2, 3, 4].map((call) => [0, 1, 2, 3].map((really) => random.below(call === really ? 9000 : 200)));
  return measuredScores(Array.from({ length: 1 + random.below(40) }, () => ({ counts: counts() })));
}

/** Near copies and runs make ties and close seconds. */
function randomEntry(random, length) {
  const unit = randomBases(random, 1 + random.below(40));
  let bases = '';
  while (bases.length < length) {
    const copy = misread(random, unit, () => 0.05);
    bases += [randomBases(random, 30), copy, reverseComplement(copy), copy, 'N'][random.below(5)];
  }
  return `A${bases}`.slice(0, length);
}

function randomRead(random, source, length) {
  const rate = [0, 0.03, 0.2, 0.75][random.below(4)];
  const bases = misread(random, fragmentOf(random, source, length).truth, () => rate);
  return {
    bases: bases.replace(/./g, (base) => (random.below(40) === 0 ? 'N' : base)),
    qualities: bases.replace(/./g, () => String.fromCharCode(64 + random.below(41))),
  };
}

test('every line equals brute force, for each kind of place and of score', async () => {
  const folder = scratchFolder();
  const seen = { unique: 0, tied: 0 };
  const cases = fc.record({
    seed: fc.nat(),
    anchoring: fc.constantFrom('anywhere', 'circular', 'start'),
    kind: fc.constantFrom('first', 'measured', 'quality'),
    length: fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 41, max: 130 })),
    entries: fc.integer({ min: 1, max: 3 }),
    // From 400 distinct reads on, the kernel takes them together.
    count: fc.constantFrom(12, 12, 12, 12, 12, 12, 600),
  });
  const check = async ({ seed, anchoring, kind, length, entries: entryCount, count }) => {
    const random = new Random(seed);
    const entries = Object.fromEntries(
      Array.from({ length: anchoring === 'start' ? 60 * entryCount : entryCount }, (_, entry) => [
        `e${entry}`,
        randomEntry(random, length + 1 + random.below(anchoring === 'start' ? 2 : 150)),
      ]),
    );
    const reads = Array.from({ length: count }, () => {
      const source = entries[`e${random.below(entryCount)}`];
      return randomRead(random, anchoring === 'circular' ? source + source : source, length);
    });
    const scores = randomScores(random, kind);
    const lines = reads.map(({ bases, qualities }) => `r\t${bases}\t${qualities}\n`);
    const text = `#gerald-reads 1 {"reads":${count},"scales":["phred64"]}\n${lines.join('')}`;
    await parseReads(scratchFile(text), join(folder, 'reads.bin'));
    await alignTile({
      reads: join(folder, 'reads.bin'),
      text: join(folder, 'align.txt'),
      genome: await genomeOf(fastaText(entries)),
      anchoring,
      scores: () => scores,
      header: {},
    });
    const [found, places] = [alignedRows(folder, 'align.txt'), placesIn(entries, anchoring, length)];
    expect(found).toHaveLength(count);
    for (let read = 0; read < count; read += count > 100 ? 23 : 1) {
      expect(found[read].join(' ')).toBe(bruteForce(reads[read], places, scores));
      seen[found[read].length > 3 ? 'unique' : 'tied']++;
    }
  };
  await fc.assert(fc.asyncProperty(cases, check), { seed: 4, numRuns: Number(process.env.FUZZ_RUNS ?? 120) });
  expect(seen.unique).toBeGreaterThan(500);
  expect(seen.tied).toBeGreaterThan(100);
});

test.each([
  ['first', 36, 500],
  ['measured', 35, 500],
  ['measured', 160, 400],
  ['quality', 51, 60],
  ['first', 1000, 6],
  ['quality', 3000, 3],
])('the kernel agrees with the plain scan on %s scores and reads of %i bases', async (kind, length, count) => {
  const random = new Random(length);
  const entry = randomEntry(random, length + 300);
  const sites = sitesOf(await genomeOf(entry), 'circular');
  expect(kernelScanner(sites, new Int32Array(8))).toBeDefined();
  const reads = Array.from({ length: count }, () => randomRead(random, entry + entry, length));
  const group = {
    bytes: Buffer.from(reads.map(({ bases, qualities }) => `${bases}\t${qualities}`).join('')),
    starts: reads.map((_, read) => read * (2 * length + 1)),
    length,
    hasQualities: true,
  };
  const scores = randomScores(random, kind);
  const [vector, plain] = [true, false].map((usesKernel) => {
    const hits = [];
    new SiteSearch(sites, scores, usesKernel).find(group, (_, hit) => hits.push(hit));
    return hits;
  });
  expect(plain).toHaveLength(count);
  expect(vector).toEqual(plain);
});

needs('shared')("from the counts in the vendor's score file, its other tables come out the same", async () => {
  const vendors = join(DATA, 'vendor-outputs/s_1_0001_score.txt');
  const ours = scratchFile('');
  writeScore(ours, await readScore(vendors));
  const [found, expected] = [ours, vendors].map((path) => textOf(path).trim().split(/\s+/));
  expect(found.length).toBeGreaterThan(4000);
  // The vendor adds up in single precision, and its total has 27 bases that face no base of the reference.
  const isNear = (word, other) =>
    word.includes('.') && Math.abs(word - other) <= Math.max(0.0011, 2e-7 * Math.abs(other) + (other > 1e5 ? 0.01 : 0));
  expect(found.map((word, at) => (isNear(word, expected[at]) ? expected[at] : word))).toEqual(
    expected.map((word) => (word === '4685939' ? '4685912' : word)),
  );
});

const spelled = (genome) =>
  genome.entries.map(({ name, length }, entry) => {
    const codes = new Uint8Array(length);
    genome.copyBases(entry, 0, length, codes);
    return `${name} ${[...codes].map((code) => 'ACGTN'[code]).join('')}`;
  });

test.each([
  ['tag', '# mine\nACGTAC one\nggttuA\nACNTAA one\n', ['one ACGTAC', 'tag_2 GGTTTA', 'one.2 ACNTAA']],
  ['tag', '>a x\nACG\nTAC\n>b\nGGTTTA\n', ['a ACGTAC', 'b GGTTTA']],
  ['tag', '>all\nACGTAC\nGGTTTA\n', ['tag_1 ACGTAC', 'tag_2 GGTTTA']],
  ['contaminant', 'ACGTAC\nGGTTTA adaptor\n', ['contaminant_1 ACGTAC', 'adaptor GGTTTA']],
  ['sequence', 'ACG TAC\nGGTTTA\n', ['g.fa ACGTACGGTTTA']],
  ['sequence', '>phage x\nACGTAC\nGGTTTA\n', ['phage ACGTACGGTTTA']],
])('a %s file %j reads the same however it was saved', async (kind, text, expected) => {
  for (const [variant, content] of [['plain', text], ...textVariants(text)])
    expect([variant, spelled(await genomeOf(content, kind))]).toEqual([variant, expected]);
});

test.each([
  ['ACGT\nAC-T\n', 'g.fa:2: "-" is not a base'],
  ['gene1 ACGT\n', 'g.fa:1: "e" is not a base; a line has the bases first, and then any name'],
  ['# nothing\n', 'holds no sequence'],
])('the tags %j are refused', (text, message) => expect(genomeOf(text, 'tag')).rejects.toThrow(message));

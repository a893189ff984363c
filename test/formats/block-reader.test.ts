import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { viewOf } from '../../formats/io/printing.js';
import { readBlocks } from '../../formats/reads/block-reader.js';
import { plausibleScales } from '../../formats/reads/quality-scale.js';
import { forEachRead } from '../../formats/reads/read-files.js';
import { IdentityPrinter, interpretName, originOf } from '../../formats/reads/read-name.js';
import { scratchFile } from '../support/environment.js';

const text = (bytes, start, end) => Buffer.from(bytes.subarray(start, end)).toString('latin1');
const letters = (units, minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom(...units), minLength, maxLength, size: 'max' });
const calls = letters('ACGTACGTN.', 0, 40).chain((bases) =>
  fc.tuple(fc.constant(bases), letters('@+!;Ih~', bases.length, bases.length)),
);
const word = letters('Ma_0:#é', 0, 20);
const number = fc.oneof(fc.integer({ min: -20, max: 3000 }), fc.constantFrom('007', '1.5', 12345678901));
const placedName = fc
  .tuple(
    fc.array(fc.tuple(fc.constantFrom(...':::_x'), fc.oneof(number, fc.constantFrom(999999999, 3000000000, ''))), {
      minLength: 3,
      maxLength: 6,
    }),
    fc.constantFrom('', '/1', '#0/1', ' 1:N:0:AC', ' 2:Y:0:', ' 1:N', ' x'),
  )
  .map(([fields, ending]) => `${fields.flat().join('')}${ending}`);
const RECORDS = {
  fastq: fc
    .tuple(fc.oneof(word, placedName, placedName, fc.constant('M:1:22:-3:4 1:Y:0:AC')), calls, fc.boolean())
    .map(([name, [bases, qualities], repeats]) => `@${name}\n${bases}\n+${repeats ? name : ''}\n${qualities}\n`),
  qseq: fc
    .tuple(word, letters('019x', 0, 18), number, number, word, calls, fc.nat(1))
    .map(
      ([machine, run, x, y, index, pair, flag]) =>
        `${[machine, run, 1, 2, x, y, index, 1, ...pair, flag].join('\t')}\n`,
    ),
};
const everyOther = (length) => [...Array(length).keys()].filter((cycle) => cycle % 3 !== 1);

async function oneByOne(file, pick) {
  const reads = [];
  const characters = [];
  await forEachRead(file, (read) => {
    if (read.hasOnlyName) interpretName(read);
    const [bases, qualities] = [read.bases, read.qualities].map((part) => pick(part.toString()));
    const name = read.name.view().toString('latin1').replaceAll('\t', ' ');
    const place = [read.tile || (read.tile === 0 ? 0 : 9), read.x + 0, read.y + 0, Number(read.passed ?? 2)];
    reads.push([name, bases, qualities, read.machineLength, read.runLength, read.indexLength, ...place]);
    characters.push(...read.qualities.view());
  });
  return { reads, characters };
}

async function inBlocks(file, choices) {
  const reads = [];
  const { scales } = await readBlocks(file, { tile: 9, choices }, ([block], { tile, x, y, passed }) => {
    const { names, nameStarts, starts } = block;
    for (let read = 0; read < block.count; read++) {
      reads.push([
        text(names, nameStarts[read], nameStarts[read + 1]),
        ...[block.bases, block.qualities].map((bytes) => text(bytes, starts[read], starts[read + 1])),
        ...[block.machineLengths, block.runLengths, block.indexLengths, tile, x, y, passed].map((one) => one[read] + 0),
      ]);
    }
  });
  return { reads, scales };
}

test.each(['fastq', 'qseq'])('%s in blocks gives the reads, or the error, that it gives one by one', async (format) => {
  const outcomes = { reads: 0, errors: 0 };
  const damage = fc.option(fc.tuple(fc.nat(), fc.nat(1), fc.constantFrom('', ...'\t\n\r a@+1\x7f')), { freq: 3 });
  await fc.assert(
    fc.asyncProperty(
      fc.array(RECORDS[format], { minLength: 4, maxLength: 12 }),
      damage,
      fc.boolean(),
      async (records, change, isCut) => {
        let content = records.join('');
        const at = change && change[0] % content.length;
        if (change) content = content.slice(0, at) + change[2] + content.slice(at + change[1]);
        const file = { path: scratchFile(content), format };
        const pick = (part) =>
          isCut
            ? everyOther(part.length)
                .map((cycle) => part[cycle])
                .join('')
            : part;
        const expected = await oneByOne(file, pick).catch((error) => error);
        const found = inBlocks(file, isCut ? [everyOther] : undefined);
        outcomes[expected.reads ? 'reads' : 'errors']++;
        if (!expected.reads) return expect(found).rejects.toThrow(expected.message);
        const { reads, scales } = await found;
        expect(reads).toEqual(expected.reads);
        const range = [Math.min(...expected.characters), Math.max(...expected.characters)];
        if (!change && format === 'fastq' && range[1] > 0)
          expect(scales).toEqual(plausibleScales(...range, reads[0][0]));
      },
    ),
    { seed: 14, numRuns: 300 },
  );
  expect(Math.min(outcomes.reads, outcomes.errors)).toBeGreaterThan(50);
});

test('an error after many blocks names its own line', async () => {
  const path = scratchFile(`${'@r\nACGT\n+\nhhhh\n'.repeat(20_000)}@r\nACGT\n+\nhh5h\n`);
  const counts = [];
  await expect(readBlocks({ path }, { scale: 'phred64' }, ([{ count }]) => counts.push(count))).rejects.toThrow(
    `${path}:80004: the quality "5" is not in Phred+64`,
  );
  expect(counts).toEqual([8192, 8192]);
});

async function identities(content) {
  const lines = [];
  let origin;
  await readBlocks({ path: scratchFile(content) }, {}, ([block]) => {
    const printer = new IdentityPrinter(block, 8, 9);
    const out = Buffer.alloc(200);
    for (let read = 0; read < block.count; read++)
      lines.push(out.toString('utf8', 0, printer.print(viewOf(out), 0, read)).replaceAll('\t', '|'));
    origin = originOf(block);
  });
  return { lines, origin };
}

test('a read from qseq keeps its machine, run, place and index, whatever they hold', async () => {
  const fields = ['SOLEXA_2|57|1|1|10|21|ACG.AC', 'a:b #c||2|3|-4|5|', 'é|0012345|1|1|0|0|AC+GT', '|7|1|1|1|1|0'];
  const { lines, origin } = await identities(
    fields.map((line) => `${line}|1|AC|hh|1\n`.replaceAll('|', '\t')).join(''),
  );
  expect(lines).toEqual(fields);
  expect(origin).toEqual({ machine: 'SOLEXA_2', run: '57', lane: 1 });
});

test("a read's name gives them if it is in one of the vendor's forms", async () => {
  const cases = {
    'M:7:FC:1:12:310:77 1:N:0:ACGT+TTAG': 'M|7|1|12|310|77|ACGT+TTAG',
    M_0007_1_12_310_77: 'M|7|1|12|310|77|',
    'M:1:12:-3:77#AC.T/1': 'M||1|12|-3|77|AC.T',
    'a#b:1:2:3:4 more': 'a#b||1|2|3|4|',
    'SRR1.7/2 length=2': 'SRR1.7||8|9|0|0|',
    '1:2:3:4': '1:2:3:4||8|9|0|0|',
  };
  const { lines, origin } = await identities(
    Object.keys(cases)
      .map((name) => `>${name}\nAC\n`)
      .join(''),
  );
  expect(lines).toEqual(Object.values(cases));
  expect(origin).toEqual({ machine: 'M', run: '7', flowCell: 'FC', lane: 1 });
});

import { expect, test } from '@jest/globals';
import { readCountTable, writeCountTable } from '../../formats/miro/count-table.js';
import { Random } from '../../stages/simulation/random.js';
import { linesOf, scratchFile } from '../support/environment.js';

const TABLE = {
  samples: ['liver', 'brain'],
  names: ['a', 'b'],
  columns: [Float64Array.of(1, 2.5), Float64Array.of(0, 4)],
};
const read = (content) => readCountTable(scratchFile(content));

test('names stay text in a spreadsheet, and come back as they were', async () => {
  const names = ['=1+1', '@x', '-2', '+3', "'=quoted", '"a"', 'a,=b', 'печень', "5'"];
  const path = scratchFile('');
  writeCountTable(path, {
    rowHeading: 'miRNA',
    samples: ['=A1\nb'],
    names,
    columns: [Float64Array.from(names, (_, row) => row / 3)],
  });
  expect(linesOf(path)).toEqual([
    "\uFEFFmiRNA\t'=A1 b",
    "'=1+1\t0",
    "'@x\t0.333",
    "'-2\t0.667",
    "'+3\t1",
    "''=quoted\t1.333",
    `"'""a"""\t1.667`,
    '"a,=b"\t2',
    'печень\t2.333',
    "5'\t2.667",
  ]);
  expect(await readCountTable(path)).toMatchObject({ names, samples: ['=A1 b'] });
});

test.each([
  ['commas', 'name,liver,brain\r\na,1,0\r\nb,2.5,4\r\n,,\r\n'],
  ['semicolons', 'sep=;\nname;liver;brain\na; 1;0\n\nb;25e-1;4'],
  ["R's write.table", '"liver"\t"brain"\n"a"\t1\t0\n"b"\t2.5\t4\n'],
  ["R's write.csv", '"","liver","brain"\n"a",1,0\n"b",2.5,4\n'],
  ['UTF-16', Buffer.from('\uFEFFx\tliver\tbrain\na\t1\t0\nb\t2.5\t4\n', 'utf16le')],
])('a table may be saved with %s', async (_, content) => {
  expect(await read(content)).toMatchObject(TABLE);
});

test.each([
  ['', 'the file is empty'],
  ['Counts\nx\ta\nm\t1\n', ':1: the first line must hold'],
  ['x\ta\tb\nm\t1\t2\nn\t1\n', ':3: the line has 2 columns, not 3'],
  ['x;a\nm;1,5\n', ':2: "1,5" is not a count'],
  ['x\ta\nm\t-1\n', ':2: "-1" is not a count'],
  ['x\ta\nm\t1\nm\t2\n', ':3: the name m is already used on line 2'],
  ['x\ta\n"m\t1\n', ':2: a quote is never closed'],
])('a bad table is refused with its line: %j', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('a damaged table gives a table or an input error', async () => {
  const random = new Random(3);
  const outcomes = new Set();
  for (let round = 0; round < 200; round++) {
    const letters = [...'name\tliver\t"a,b"\nm1\t1\t0\nm2\t2.5\t4\n'];
    letters.splice(random.below(letters.length), random.below(3), '"\t\n,;\r e.-7\0'[random.below(12)]);
    const check = ({ columns }) => (columns.every((column) => column.every(Number.isFinite)) ? 'table' : 'not numbers');
    outcomes.add(await read(letters.join('')).then(check, ({ name }) => name));
  }
  expect([...outcomes].sort()).toEqual(['InputError', 'table']);
});

import { expect, test } from '@jest/globals';
import { readCountTable, writeCountTable } from '../../formats/miro/count-table.js';
import { Random } from '../../stages/simulation/random.js';
import { linesOf, scratchFile } from '../support/environment.js';

const TABLE = {
  samples: ['liver', 'brain'],
  names: ['a', 'b'],
  columns: [Float64Array.of(1, 2.5), Float64Array.of(0, 4)],
};
const read = (content, options = {}) => readCountTable(scratchFile(content), { note: () => {}, ...options });

async function notesOn(content) {
  const notes = [];
  await read(content, { note: (message) => notes.push(message) });
  return notes.join('\n');
}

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
  ['a title and a blank line', 'Counts, run 12\n\nx\tliver\tbrain\na\t1\t0\nb\t2.5\t4\n', 'taken from line 3'],
  ['a title in two cells', 'Run,12,\n,,\nx,liver,brain\na,1,0\nb,2.5,4\n', 'taken from line 3'],
  ['comments', '# made by me\nx\tliver\tbrain\na\t1\t0\n# checked\nb\t2.5\t4\n', 'line 4 is taken for a note'],
  ['a note below', 'x,liver,brain\na,1,0\nb,2.5,4\n,,\nSource: our lab,,\n', 'line 5 is taken for a note'],
  ['a row of totals', 'x\tliver\tbrain\na\t1\t0\nb\t2.5\t4\nTotal\t3.5\t4\n', 'the row Total is'],
  ['totals on top', 'x;liver;brain\nSumme;3,5;4\na;1;0\nb;2,5;4\n', 'the row Summe is'],
  ['totals without a name', 'x,liver,brain\na,1,0\nb,2.5,4\n,3.5,4\n', 'holds the totals'],
  ["R's addmargins", '"","liver","brain","Sum"\n"a",1,0,1\n"b",2.5,4,6.5\n"Sum",3.5,4,7.5\n', 'the column Sum is'],
  ["htseq-count's tallies", 'x\tliver\tbrain\na\t1\t0\nb\t2.5\t4\n__no_feature\t9\t9\n', '__no_feature'],
  ["R's write.csv2", '"";"liver";"brain"\n"a";1;0\n"b";2,5;4\n', 'decimal commas'],
  ['decimal commas in quotes', 'x,liver,brain\na,1,0\nb,"2,5",4\n', 'decimal commas'],
  ["R's write.table without quotes", 'liver\tbrain\na\t1\t0\nb\t2.5\t4\n', 'liver is taken for the first sample'],
  ["R's spaces", '"liver" "brain"\n"a" 1 0\n"b" 2.5 4\n', 'liver is taken for the first sample'],
  ["R's row numbers", '"","miRNA","liver","brain"\n"1","a",1,0\n"2","b",2.5,4\n', /^$/],
  ['row numbers with no heading', '"miRNA" "liver" "brain"\n"1" "a" 1 0\n"2" "b" 2.5 4\n', /^$/],
  ['a line of units', 'x,liver,brain\n,-,-\na,1,0\nb,2.5,4\n', 'line 2 is taken for more headings'],
  ['remarks', 'x,liver,brain,Remarks\na,1,0\nb,2.5,4,checked\n', 'the columns Remarks'],
  [
    "featureCounts' annotation",
    '# Program\nGeneid\tChr\tLength\tliver\tbrain\na\tchr1\t22\t1\t0\nb\tchrX\t21\t2.5\t4\n',
    'Chr and Length',
  ],
  ['a margin', ',,,\n,x,liver,brain\n,a,1,0\n,b,2.5,4\n', /^$/],
  ['its headings twice', 'x,liver,brain\na,1,0\nx,liver,brain\nb,2.5,4\n', /^$/],
])('a table with %s gives the clean one, and says what it did', async (_, content, said) => {
  expect(await read(content)).toMatchObject(TABLE);
  expect(await notesOn(content)).toMatch(said);
});

test.each([
  ['x\ta\nm\t1,234,567\nn\t1,234\n', undefined, [1234567, 1234]],
  ['x;a\nm;1.234,5\nn;1.234\n', undefined, [1234.5, 1234]],
  ["x;a\nm;1'234.5\nn;1\u202f234\n", undefined, [1234.5, 1234]],
  ['x;a\nm;1,234\nn;5678\n', undefined, [1.234, 5678]],
  ['x\ta\nm\t1.234\nn\t5\n', undefined, [1.234, 5]],
  ['x\ta\nm\t1.234\nn\t5\n', 'comma', [1234, 5]],
  ['x\ta\nm\t1,234\nn\t5\n', 'point', [1234, 5]],
])('the numbers of %j, with the mark %s', async (content, decimalMark, values) => {
  expect([...(await read(content, { decimalMark })).columns[0]]).toEqual(values);
});

test('what only looks like a total or a row of counts is kept', async () => {
  expect((await read('miRNA\t0\t24\na\t1\t2\n')).samples).toEqual(['0', '24']);
  expect((await read('x\tpolyA\ttotal\na\t1\t2\nSUM1\t3\t4\n')).columns).toEqual([
    Float64Array.of(1, 3),
    Float64Array.of(2, 4),
  ]);
  const unnamed = 'x\ta\nm\t1\nn\t2\no\t4\nall\t7\n';
  expect((await read(unnamed)).names).toContain('all');
  expect(await notesOn(unnamed)).toMatch(/^warning: .*the row all is the sum of all others/);
  expect((await readCountTable(scratchFile('Name\ta\nTotal\t1\n'))).names).toEqual(['Total']);
});

test.each([
  ['', 'the file is empty'],
  ['miR-1\t75\t10\nmiR-2\t25\t30\n', ':1: the table has no line of headings'],
  ['miRNA\ta\nm\t1\t2\nn\t3\t4\n', ':1: the line of headings is short: it names 1 of the 2'],
  ['Counts\nm\t1\t2\nn\t3\t4\n', ':1: the line of headings is short'],
  ['x\t\tb\nm\t1\t2\n', ':1: column 2 has no heading'],
  ['x\ta\tb\nm\tNA\t2\n', ':2: the column a has "NA"'],
  ['liver,miRNA,brain\n7,m,2\n', ':2: "m" is not a count, in the column miRNA; the names must be in the first'],
  ['miRNA,a,b\nm,1,about 2\nn,3,4\no,5,6\n', ':2: "about 2" is not a count'],
  ['what,a\nm,NA\nn,3\no,5\n', ':2: the column a has "NA"'],
  ['x,a\nm,1\nn,2,5\no,3\n', ':3: the line has 3 columns, not 2; a number with a comma needs quotes'],
  ['x\ta\nm\t1\n\t5\n', ':3: the line has no name'],
  [Buffer.from('PK\x03\x04[Content_Types].xml'), "a spreadsheet's"],
  ['x\ta\tb\nm\t1\t2\nn\t1\n', ':3: the line has 2 columns, not 3'],
  ['x;a\nm;1,234\n', ':2: the comma in "1,234" may mark decimals or thousands'],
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

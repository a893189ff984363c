import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { readSampleSheet } from '../../dist/formats/instrument/sample-sheet/sheet.js';
import { readDamaged } from '../support/damage.js';
import { DATA, needs, scratchFile } from '../support/environment.js';

const V1 =
  '[Header]\nDate,1/2/2020\n[Settings]\nAdapter,ACGT+GGCC\n[Data]\nLane,Sample_ID,Sample_Name,index,index2\n1,a1,liver,ACGTAC,TTGGCC\n2,b1,,GGGTTT,\n';
const V2 =
  '[Header]\nFileFormatVersion,2\n[BCLConvert_Settings]\nOverrideCycles,Y5;I4;Y5\n[BCLConvert_Data]\nSample_ID,index,BarcodeMismatchesIndex1\na,ACGT,0\nb,TTTT,na\n';
const TABLE =
  'sample,fastq_1,fastq_2,group,control\nliver,a_1.fq,a_2.fq,wt,input\ninput,b.fq,,,\nliver,c_1.fq,c_2.fq,,\n';

const read = (text) => readSampleSheet(scratchFile(text, 'sheet.csv'));
const meaning = ({ dialect, settings, rows }) => [dialect, settings, rows.map((row) => ({ ...row, line: 0 }))];

needs('shared')('the real sheets have the rows that their sources list', async () => {
  const folder = join(DATA, 'later-runs/sample-sheets');
  const found = [];
  for (const name of readdirSync(folder).sort())
    found.push(await readSampleSheet(join(folder, name)).then((sheet) => sheet.rows.length, String));
  const refused = expect.stringMatching(/v2-duplicate-indexes.csv:20: .* have the same index/);
  expect(found).toEqual([2, 24, 115, 4, 7, 12, 32, 11, 4, 8, 18, 24, refused, 8, 4, 1, 24, 4]);
});

test('each dialect gives its samples and settings', async () => {
  expect(await read(V1)).toMatchObject({
    dialect: 'v1',
    settings: { adaptors: ['ACGT', 'GGCC'] },
    rows: [
      { id: 'a1', name: 'liver', lane: 1, indexes: ['ACGTAC', 'TTGGCC'], line: 7 },
      { id: 'b1', name: 'b1', lane: 2, indexes: ['GGGTTT', ''] },
    ],
  });
  const { rows, settings } = await read(V2);
  expect([settings, ...rows.map((row) => row.settings)]).toEqual([
    { overrideCycles: 'Y5;I4;Y5' },
    { mismatches1: 0 },
    {},
  ]);
  const casava =
    'FCID,Lane,SampleID,SampleRef,Index,Control\nF,1,a,hg,AC-GT,N\nF,1,rest,,Undetermined,N\nF,2,b,,NoIndex,Y\n';
  expect((await read(casava)).rows).toMatchObject([
    { reference: 'hg', indexes: ['AC', 'GT'], control: '' },
    { indexes: ['', ''] },
  ]);
  expect((await read(TABLE)).samples).toMatchObject([
    { name: 'liver', group: 'wt', control: 'input', rows: [{ files: ['a_1.fq', 'a_2.fq'] }, { line: 4 }] },
    { name: 'input', number: 2, rows: [{ files: ['b.fq'] }] },
  ]);
});

test('a sheet means the same however it was saved', async () => {
  for (const text of [V1, V2, TABLE]) {
    const variants = [
      Buffer.from(`\ufeff${text.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`, 'utf16le'),
      `sep=;\n${text.replaceAll(',', ';')}`,
      text.replaceAll('\n', ',,,\r'),
      text.replace(/[^,\n]+/g, '"$&"'),
      text.replace(/[^,\n]+/g, ' "$&" '),
      text.replaceAll(',', '\u200b,\u00a0'),
      `Samples of May\n# it's "new\n\n${text.replaceAll('\n', '\n,,\n')}`,
    ];
    for (const variant of variants) expect(meaning(await read(variant))).toEqual(meaning(await read(text)));
  }
});

test('names stay text, and each gets a file name of its own', async () => {
  const { samples } = await read('sample,fastq_1\n../a,1\n"x, ""y""",2\n007,3\nB,4\nb,5\n');
  expect(samples.map(({ name }) => name)).toEqual(['../a', 'x, "y"', '007', 'B', 'b']);
  expect(samples.map(({ fileName }) => fileName)).toEqual(['__a', 'x_y_', '007', 'B', 'b-2']);
});

test.each([
  [V1.replace('GGGTTT', 'SI-GA-A1'), /:8: the index "SI-GA-A1" has a "S"/],
  [V1.replace('2,b1', '9,b1'), /:8: the lane is "9"/],
  [V1.replace('b1,,', 'b1,x,y,z,'), /:8: the row has 6 cells/],
  [V1.replace('b1', '"b1'), /:8: a quote is never closed/],
  [V2.replace('OverrideCycles', 'OverideCycles'), /:4: .*did you mean OverrideCycles/],
  [V2.replace('TTTT', 'acgt'), /:8: b and a \(line 7\) have the same index/],
  [TABLE.replace('c_1', 'a_1'), /:4: a_1.fq is already listed on line 2/],
  [TABLE.replace('c_2.fq,', 'c_2.fq,ko'), /:4: the group of liver is "ko" here/],
  ['name,file\na,b\n', /no line names the columns/],
])('a faulty sheet is refused with its line and cause (%#)', async (text, cause) => {
  await expect(read(text)).rejects.toThrow(cause);
});

test('a damaged sheet is read or refused', async () => {
  for (const text of [V1, V2, TABLE]) {
    const path = scratchFile(text);
    await readDamaged(path, path, () => readSampleSheet(path));
  }
});

test("a table may have other pipelines' headings, and a remark may follow a section's name", async () => {
  const other = TABLE.replace('sample,fastq_1,fastq_2,group', 'Sample ID,R1,R2,Condition');
  expect(meaning(await read(other))).toEqual(meaning(await read(TABLE)));
  expect(meaning(await read(V1.replace('[Settings]', '[Settings],ours')))).toEqual(meaning(await read(V1)));
});

test('groups that differ only in spelling get a warning', async () => {
  const { warnings } = await read('sample,fastq_1,group\na,a.fq,wt\nb,b.fq,WT\nc,c.fq,wt+\n');
  expect(warnings).toEqual([{ line: 3, message: expect.stringContaining('"WT" and "wt" are taken for two groups') }]);
});

import { expect, test } from '@jest/globals';
import { readBlocks } from '../../dist/formats/reads/block-reader.js';
import { scratchFile } from '../support/environment.js';

test.each([
  ['A01:7:FC:1:1101:310:77 1:N:0:ACGT', 'NNM<', ['phred33']],
  ['A01:7:FC:1:1101:310:77', 'FFFF', ['phred33']],
  ['SRR1.1 A01:7:FC:1:1101:310:77 length=4', 'SNMD', ['phred33']],
  ['read1', 'NNM<', ['phred33', 'solexa']],
  ['read1', 'hhhB', ['phred64', 'solexa']],
  ['A01:7:FC:1:1101:310:77 1:N:0:ACGT', 'hhhB', ['phred64', 'solexa']],
  ['M_7:1:12:310:77#0/1', 'NNMB', ['phred64', 'solexa']],
  ['M_7:1:12:310:77#0/1', 'IIII', ['phred33', 'phred64', 'solexa']],
  ['M_7_1_12_310_77', 'NNM<', ['solexa']],
])('a read named %s with the qualities %s is in %j', async (name, qualities, scales) => {
  const path = scratchFile(`@${name}\nACGT\n+\n${qualities}\n`);
  expect((await readBlocks({ path }, {}, () => {})).scales).toEqual(scales);
});

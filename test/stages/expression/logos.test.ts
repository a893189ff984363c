import { expect, test } from '@jest/globals';
import { Expression } from '../../../stages/expression/count-reads.js';
import { collectLogos, stackAt } from '../../../stages/expression/logos.js';
import { scratchFile } from '../../support/environment.js';

test('a logo weighs reads by their counts, and reads the reverse strand from its own start', async () => {
  const hits = [
    '1||Count=300\tTGAGGTAGTAGGTTGTATAGTT\tchr\t1\t0\tR\t4',
    '2||Count=100\tCTGAGGTAGTAGGTCGTATAG\tchr\t1\t1\tR\t6',
  ];
  const expression = await Expression.count({
    reference: { source: scratchFile('>chr\nCCCAACTATACAACCTACTACCTCAGGG\n', 'genome.fa') },
    samples: [{ name: 'a', hits: [scratchFile(hits.join('\n'))] }],
    mature: scratchFile('>let-7\nUGAGGUAGUAGGUUGUAUAGUU\n', 'mature.fa'),
    ...{ countBy: 'auto', ambiguous: 'share', species: [] },
  });
  const [{ firstPosition, length, samples }] = await collectLogos(expression, [0]);
  expect([firstPosition, length]).toEqual([0, 23]);
  expect([0, 1, 14, 22].map((column) => [...samples[0].counts[column]].join())).toEqual([
    '0,100,0,0',
    '0,0,0,400',
    '0,100,0,300',
    '0,0,0,300',
  ]);
  // A column of 1/4 and 3/4 holds 2 - 0.8113 bits, and 400 reads overstate that by 0.0054.
  const { heights, width } = stackAt(samples[0], 14);
  expect([...heights, width].map((value) => value.toFixed(3))).toEqual(['0.000', '0.296', '0.000', '0.887', '1.000']);
  expect(stackAt(samples[0], 0).width).toBe(0.25);
});

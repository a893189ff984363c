// Errors of the two base callers on simulated intensities, and how far their qualities are above the truth.
import { join } from 'node:path';
import { baseErrors } from '../../support/call-scoring.js';
import { emptyFolder, GERALD, measure, verdict } from '../measure.js';

/** A band with fewer errors says little about its quality. */
const LEAST_ERRORS = 10;
const CASES = {
  'a balanced library': [],
  'a 19-base primer': ['--primer', 'GTGCCAGCAGCCGCGGTAA'],
  '8 amplicons': ['--amplicons', '8'],
  '63 miRNAs and adaptor': ['--small-rna', '--genes', '63'],
  'heavy-tailed noise': ['--heavy-tails', '3'],
  '76 cycles': ['--cycles', '76'],
  '100 cycles with strong phasing': [
    '--cycles',
    '100',
    '--phasing',
    '0.012',
    '--prephasing',
    '0.006',
    '--fading',
    '0.006',
  ],
};

for (const [name, words] of Object.entries(CASES)) {
  const folder = emptyFolder('calls');
  measure(folder, [
    GERALD,
    ...'simulate . --level intensities --lanes 1 --tiles 1 --clusters 6000'.split(' '),
    ...words,
  ]);
  const [classic, adaptive] = ['bustard', 'adaptive'].map((method) => {
    measure(folder, [GERALD, 'run', 'config.txt', 'OUT_DIR=out', 'STAGE=base_calling', `BASE_CALLER=${method}`]);
    return baseErrors(join(folder, 'out/s_1_1_0001_qseq.txt'), join(folder, 'truth/s_1_0001_truth.txt'));
  });
  const rates = [adaptive, classic].map(({ rate }) => `${(100 * rate).toFixed(3)}%`).join(' and ');
  verdict(`${name}, adaptive errors over classic ones`, rates, adaptive.rate / classic.rate, '<=', 1);
  const bands = [adaptive, classic].flatMap(({ qualities }) => qualities.filter(({ wrong }) => wrong >= LEAST_ERRORS));
  const excess = Math.max(...bands.map(({ stated, observed }) => stated - observed));
  verdict(
    `${name}, stated quality less observed`,
    `the worst of ${bands.length} bands`,
    bands.length > 0 ? excess : NaN,
    '<=',
    3,
    '',
  );
}

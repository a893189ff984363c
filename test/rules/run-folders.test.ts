import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { inspectRun } from '../../dist/rules/plan/inspect.js';
import { planLane } from '../../dist/stages/demultiplexing/plan-lane.js';
import { simulatedPool } from '../support/demux.js';
import { textOf } from '../support/environment.js';
import { changedJobs, planIn } from '../support/planning.js';

function planned(run, ...lines) {
  const config = ['EXPT_DIR .', 'SAMPLE_SHEET SampleSheet.csv', 'ANALYSIS sequence_pair', ...lines];
  writeFileSync(join(run, 'config.txt'), `${config.join('\n')}\n`);
  return planIn(run);
}

const edit = (run, name, change) => writeFileSync(join(run, name), change(textOf(run, name)));
const notices = ({ diagnostics }) => diagnostics.map(({ message }) => message).join('\n');

test('a bad tile is not read, and the other groups of tiles stay as they are', async () => {
  const run = simulatedPool({ tiles: 18, clusters: 4 });
  const before = await planned(run);
  const after = await planned(run, 'BAD_TILES s_1_1105 s_1_9999');
  const names = (plan) => plan.jobs.flatMap(({ inputs }) => inputs).join();
  expect([before, after].map((plan) => names(plan).includes('s_1_1105'))).toEqual([true, false]);
  const split = changedJobs(before, after).filter(({ rule }) => ['decode', 'demultiplex'].includes(rule));
  expect(split.map(({ tiles }) => tiles)).toEqual([['s_1_1104', 's_1_1106']]);
  expect(notices(after)).toMatch(/s_1_1105 is not read.*\n.*s_1_9999, which the input does not have/);
});

test('one sample may have an allowance of its own', async () => {
  const { splits } = await planned(simulatedPool(), 'BARCODE_MISMATCHES 1,0', 'sample2:BARCODE_MISMATCHES 0');
  const allowances = planLane(splits[0].request).barcodes.map(({ indexes }) => indexes.map((index) => index.allowance));
  expect(allowances).toEqual([
    [1, 0],
    [0, 0],
    [1, 0],
  ]);
});

test('a short read between the two ends is no mate, even if the run does not call it an index', async () => {
  const run = simulatedPool();
  edit(run, 'RunInfo.xml', (text) => text.replace(/(Number="3".*?IsIndexedRead=)"Y"/, '$1"N"'));
  edit(run, 'SampleSheet.csv', (text) => text.replace(/^(\w+,\w+),\w+$/gm, '$1'));
  const plan = await planned(run);
  expect(plan.sets[0].cycles.segments.map(({ file, length }) => [file, length])).toEqual([
    [0, 20],
    [3, 20],
  ]);
  expect(notices(plan)).toContain('R1 and R3 are taken as mates');
});

test("init pairs the samples whose masks leave two reads, and names a sheet's mistake", async () => {
  const run = simulatedPool();
  const rows = 'a,ACGTACGT,TTGGCCAA,Y20;I8;I8;Y20\nb,GGGGTTTT,AACCAACC,Y20;I8;I8;U20\n';
  writeFileSync(join(run, 'SampleSheet.csv'), `[BCLConvert_Data]\nSample_ID,index,index2,OverrideCycles\n${rows}`);
  expect((await inspectRun(run)).pooled).toEqual([
    { name: 'a', isPaired: true },
    { name: 'b', isPaired: false },
  ]);
  edit(run, 'SampleSheet.csv', (text) => text.replace('U20', 'U30'));
  expect((await inspectRun(run)).remarks).toEqual([expect.stringMatching(/SampleSheet.csv:4: .*covers 30 cycles/)]);
});

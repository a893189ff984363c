import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { Graph } from '../../dist/engine/graph.js';
import { Workspace } from '../../dist/engine/state/workspace.js';
import { Request } from '../../dist/rules/folder/request.js';
import { PIPELINE } from '../../dist/rules/makefile.js';
import { planJobs } from '../../dist/rules/plan/jobs.js';
import { defineRule } from '../../dist/rules/rule.js';
import { needs, PROJECT, runProgram, scratchFolder } from '../support/environment.js';
import { changedJobs, plan, planIn, qseqFiles } from '../support/planning.js';

const ALIGNED = ['EXPT_DIR calls', 'ELAND_GENOME genome.fa', 'GENOME_FILE genome.fa', 'EXPORT fastq bam'];
const inSight = ({ outputs }) =>
  outputs.filter((path) => !/^(intermediate|genomes|Stats)\/|\.(html?|json)$|Summary/.test(path)).sort();
const EXPORTED = ['s_1.bam', 's_1.bam.bai', 's_1.fastq.gz'];

test('a task gets its files under the names that its job gave them, also after a journey as JSON', () => {
  const files = { genome: 'g', absent: undefined, tiles: [{ reads: ['a', undefined, 'b'] }, { reads: ['c'] }] };
  const rule = defineRule({
    name: 'x',
    version: 1,
    jobs: () => [
      { inputs: files, outputs: 'o' },
      { inputs: [], outputs: {} },
    ],
    run: (task) => task,
  });
  const [job, ...others] = rule.jobs({});
  expect([job.inputs, others]).toEqual([['g', 'a', 'b', 'c'], []]);
  const task = rule.run({
    inputs: ['/g', '/a', '/b', '/c'],
    outputs: ['/tmp'],
    hints: JSON.parse(JSON.stringify(job.hints)),
  });
  expect(task.inputs).toEqual({ genome: '/g', tiles: [{ reads: ['/a', undefined, '/b'] }, { reads: ['/c'] }] });
  expect(task.outputs).toBe('/tmp');
});

test.each([
  ['eland', ['s_1_eland_result.txt', 's_1_qtable.txt'], []],
  [
    'eland_extended',
    ['eland_extended', 'eland_multi', 'export', 'qtable', 'sorted'].map((name) => `s_1_${name}.txt`),
    [],
  ],
  ['gem', ['s_1.map'], []],
  ['default', ['s_1_qtable.txt'], ['s_1_cov.txt']],
])('VENDOR_FILES chooses what ANALYSIS %s leaves in sight', async (analysis, ofLane, tables) => {
  const planned = (level) => plan([...ALIGNED, `ANALYSIS ${analysis}`, `VENDOR_FILES ${level}`], qseqFiles([1], 2));
  expect(inSight(await planned('none'))).toEqual([...EXPORTED, ...tables].sort());
  const lane = inSight(await planned('lane'));
  expect(lane).toEqual([...EXPORTED, ...tables, ...ofLane, 's_1_sequence.txt'].sort());
  const all = inSight(await planned('all'));
  expect(all.filter((name) => !/_000\d_/.test(name))).toEqual(lane);
  expect(all).toEqual(expect.arrayContaining(['s_1_1_0002_reads.txt', 's_1_0002_filt.txt', 's_1_0001_rescore.txt']));
});

test.each(['eland', 'eland_extended', 'eland_pair', 'gem', 'default', 'monotemplate'])(
  'every file that VENDOR_FILES leaves out of %s is made when a target names it, with no new search',
  async (analysis) => {
    const all = await plan([...ALIGNED, `ANALYSIS ${analysis}`, 'CONTAM_FILE genome.fa'], qseqFiles([1], 2, [36, 36]));
    const none = await planIn(all.folder, { overrides: ['VENDOR_FILES=none'] });
    const leftOut = all.outputs.filter((path) => !none.outputs.includes(path) && !path.startsWith('intermediate/'));
    expect(leftOut.length).toBeGreaterThan(8);
    for (const goal of leftOut) {
      const asked = await planIn(all.folder, { overrides: ['VENDOR_FILES=none'], goals: [goal] });
      const graph = new Graph(asked.jobs);
      const sources = [...graph.sources(graph.needed([goal])).keys()];
      expect([goal, sources.filter((path) => !path.startsWith('../'))]).toEqual([goal, []]);
      expect(changedJobs(none, asked).filter(({ rule }) => rule === 'eland' || rule === 'gem')).toEqual([]);
    }
  },
);

test('a preview plans the same jobs for its tiles and genomes as the full build', async () => {
  const full = await plan([...ALIGNED, '1:ANALYSIS eland', '2:ANALYSIS chipseq'], qseqFiles([1, 2], 4));
  for (const tiles of ['s_1_0001', 's_2_0003']) {
    const changed = changedJobs(full, await planIn(full.folder, { tiles })).map(({ outputs }) => outputs[0]);
    expect(changed.length).toBeGreaterThan(0);
    expect(changed.filter((name) => !name.startsWith('preview/'))).toEqual([]);
  }
});

test('TEMP reaches the jobs, and changes none', async () => {
  const before = await plan([...ALIGNED, 'ANALYSIS small_rna'], qseqFiles([1], 1));
  const after = await planIn(before.folder, { overrides: ['TEMP=calls'] });
  expect(changedJobs(before, after)).toEqual([]);
  expect(after.jobs.find(({ rule }) => rule === 'preprocess').hints.temp).toBe(join(before.folder, 'calls'));
});

test('the makefile lists each rule once, after those whose files it reads', async () => {
  const names = PIPELINE.map(({ name }) => name);
  expect(new Set(names).size).toBe(names.length);
  const lines = [...ALIGNED, '1:ANALYSIS eland_pair', '2:ANALYSIS default', '3:ANALYSIS small_rna', '4:ANALYSIS gem'];
  const { jobs } = await plan([...lines, 'CONTAM_FILE genome.fa'], qseqFiles([1, 2, 3, 4], 1, [36, 36]));
  const edges = new Graph(jobs).producers.flatMap((producers, id) =>
    producers.map((from) => [jobs[from].rule, jobs[id].rule]),
  );
  expect(edges.length).toBeGreaterThan(100);
  expect(edges.filter(([from, to]) => names.indexOf(from) > names.indexOf(to))).toEqual([]);
});

// A folder's journal has each job as the version that built it stated it.
needs('tar', 'bzip2')('a module that replaces a rule gets the jobs that the first release gave it', async () => {
  const folder = scratchFolder();
  runProgram('tar', ['-xjf', join(PROJECT, 'test/fixtures/finished-runs-1.tar.bz2')], { cwd: folder });
  const seen = new Set();
  for (const run of readdirSync(folder)) {
    const root = join(folder, run, 'out');
    const records = [...Workspace.inspect({ root }).journal.table('job').entries()].map(([, record]) => record);
    for (const name of new Set(records.map(([rule]) => rule))) {
      const module = join(
        scratchFolder({ 'own.mjs': `export const rules = [{ name: '${name}', version: 1, run() {} }];` }),
        'own.mjs',
      );
      const request = await Request.ofFolder(root, {
        overrides: [`RULES=${module}`],
        environment: {},
        workingFolder: root,
      });
      const { jobs } = await planJobs(request, root);
      const paths = (list) => list.filter((_, index) => index % 2 === 0);
      const byName = (a, b) => a.outputs[0].localeCompare(b.outputs[0]);
      const recorded = records
        .filter(([rule]) => rule === name)
        .map(([, , parameters, inputs, outputs]) => ({
          inputs: paths(inputs),
          outputs: paths(outputs),
          parameters: JSON.parse(parameters),
        }));
      for (const { parameters } of recorded)
        for (const key of ['system fonts', 'wholeHeaders', 'settings']) delete parameters[key];
      // ChIP-Seq, which looks for no adaptor, was held to the lengths of small RNAs then.
      for (const { parameters } of name === 'preprocess' ? recorded : [])
        if (!parameters.ADAPTOR) Object.assign(parameters, { MIN_LENGTH: 0, MAX_LENGTH: 10_000 });
      expect([name, jobs.filter(({ rule }) => rule === name).sort(byName)]).toMatchObject([
        name,
        recorded.sort(byName),
      ]);
      // All that the module reads, and all that is read after it, is made by some job.
      const graph = new Graph(jobs);
      expect([name, [...graph.sources(graph.order).keys()].filter((path) => !path.startsWith('../'))]).toEqual([
        name,
        [],
      ]);
      seen.add(name);
    }
  }
  expect(seen.size).toBeGreaterThan(40);
});

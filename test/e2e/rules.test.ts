import { appendFileSync, cpSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { folderWithRules } from '../support/custom-rules.js';
import { linesOf, needs, PROJECT, rowsOf, scratchFolder, textOf } from '../support/environment.js';
import { attempt, gerald, tryGerald, withoutReports } from '../support/gerald.js';

// These tests count the jobs of many small builds, in which the reports would only add a constant.
withoutReports();

const RUN = ['run', 'config.txt'];

test('a built-in rule can be replaced by a function or a command, and comes back afterwards', () => {
  const folder = folderWithRules("[{ name: 'sequence', version: 1, run: write }]", {
    'command.mjs':
      "export const rules = [{ name: 'sequence', version: 1, command: ['cat', { input: 1 }], stdout: 0 }];",
  });
  const build = (rules) => [
    gerald(folder, ...RUN, 'ANALYSIS=sequence', `RULES=${rules}`).run,
    textOf(folder, 'out/s_1_sequence.txt'),
  ];
  expect(build('rules.mjs')).toEqual([4, 'done']);
  expect(build('command.mjs')).toEqual([1, 'Y\n']);
  expect(build('')).toEqual([1, '@a\nACGT\n+a\nhhhh\n']);
});

test("a command's words are never seen by a shell, and changing one reruns it", () => {
  const folder = folderWithRules(
    "[{ name: 'say', version: 1, keys: ['WORD'], jobs: ({ parameters }) => [{ inputs: [], outputs: ['said'], stdout: 0, command: ['printf', '%s', parameters.text('WORD')] }] }]",
  );
  for (const word of ['$(touch x); `touch y` *', 'other']) {
    expect(gerald(folder, ...RUN, `WORD=${word}`)).toMatchObject({ run: 1, stderr: '' });
    expect(textOf(folder, 'out/said')).toBe(word);
  }
});

test('a failed command shows its status and last words, and a missing one fails the self-test', () => {
  const failing = folderWithRules(
    "[single('x', { command: ['sh', '-c', 'echo partial; echo first >&2; echo why >&2; exit 4'], stdout: 0 })]",
  );
  expect(tryGerald(failing, RUN)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('cause: sh exited with status 4: why\n  log: out/.gerald/logs/x.log'),
  });
  expect([textOf(failing, 'out/.gerald/logs/x.log').includes('first'), existsSync(join(failing, 'out/x'))]).toEqual([
    true,
    false,
  ]);
  const missing = folderWithRules("[single('x', { command: ['no-such-program'] })]");
  expect(tryGerald(missing, RUN)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no-such-program was not found'),
  });
  expect(tryGerald(missing, [...RUN, '-k'])).toMatchObject({ status: 1, failed: 1 });
});

test('a set-up is loaded once for all threads, even if the first try fails', () => {
  const folder = folderWithRules(`[{ name: 'uses', version: 1,
    jobs: () => [1, 2, 3, 4, 5, 6].map((n) => ({ inputs: [], outputs: ['o' + n], setUp: { key: 'k', memory: 8 } })),
    async run({ outputs, shared }) {
      const counter = await shared(async () => {
        fs.appendFileSync('loads', 'x');
        await new Promise((resolve) => setTimeout(resolve, 100));
        if (fs.readFileSync('loads', 'utf8') === 'x') process.exit(1);
        return new Int32Array(new SharedArrayBuffer(4));
      });
      fs.writeFileSync(outputs[0], String(Atomics.add(counter, 0, 1)));
    } }]`);
  gerald(folder, ...RUN, '-j3', '--retries', '1');
  expect(textOf(folder, 'loads')).toBe('xx');
  expect(
    [1, 2, 3, 4, 5, 6]
      .map((n) => textOf(folder, `out/o${n}`))
      .sort()
      .join(''),
  ).toBe('012345');
});

test('diagnostic mode and -n do not load RULES', () => {
  const folder = folderWithRules("(fs.writeFileSync('loaded', ''), [])");
  gerald(folder, 'setup', 'config.txt');
  expect(gerald(folder, ...RUN, '-n').stderr).toContain('does not load RULES');
  expect(readdirSync(folder).sort()).toEqual(['config.txt', 'reads.fq', 'rules.mjs']);
});

test.each([
  ['5', 'must export an array'],
  ['[{ name: "x" }]', 'needs a name and a whole-number version'],
  ['[{ name: "x", version: 1 }]', 'needs a jobs function'],
  ['[single("x", {})]', 'needs a run function'],
  ['[{ name: "x", version: 1, jobs: () => nothing }]', 'rules.mjs:4: rule x: nothing is not defined'],
  ['[single("x", { run: write }, { inputs: ["x"] })]', 'in a circle'],
])('the rules %s are refused', (source, message) => {
  expect(tryGerald(folderWithRules(source), RUN)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

/** Runs the commands in an example's opening comment, beside a copy of examples/. */
function tryExample(name) {
  const folder = scratchFolder();
  cpSync(join(PROJECT, 'examples'), join(folder, 'examples'), {
    recursive: true,
    filter: (path) => !path.endsWith('results'),
  });
  const commands = /^# +(gerald .*)/m.exec(textOf(folder, 'examples', name))[1].split(' && ');
  const built = commands
    .map((command) =>
      gerald(folder, ...command.split(' ').slice(1), ...(command.startsWith('gerald run') ? ['REPORTS=yes'] : [])),
    )
    .at(-1);
  return { folder, built, out: join(folder, 'examples/results', name.replace('.txt', '')) };
}

test.each(readdirSync(join(PROJECT, 'examples')).filter((name) => name.endsWith('.txt') && name !== 'bowtie.txt'))(
  'the example %s runs',
  (name) => {
    const { built } = tryExample(name);
    expect(built.run).toBeGreaterThan(0);
    expect(built.stderr).not.toContain('warning');
  },
);

needs('bowtie')('the Bowtie example places reads where they came from', () => {
  const { folder, out } = tryExample('bowtie.txt');
  const truth = new Map(
    [1, 2]
      .flatMap((tile) => rowsOf(folder, `run/truth/s_2_000${tile}_truth.txt`))
      .map((row) => [row.slice(0, 4).join(':'), row]),
  );
  const right = rowsOf(out, 's_2_bowtie.txt').filter(([name, , entry, offset]) => {
    const row = truth.get(name.replace('SIM_1_FC1:', ''));
    return row[4] === entry && row[5] - 1 === Number(offset);
  });
  expect(right.length).toBeGreaterThan(850);
  expect(gerald(out, 'make', '2:BOWTIE_MISMATCHES=0').ran).toEqual([
    's_2_0001_bowtie.txt',
    's_2_0002_bowtie.txt',
    's_2_bowtie.txt',
  ]);
});

test('the word-count example uses the engine as a library', () => {
  const folder = scratchFolder({ 'a.md': 'one two', 'b.md': 'three' });
  const count = () => [
    attempt(process.execPath, PROJECT, ['examples/word-counts.mjs', folder]).run,
    linesOf(folder, 'total.txt')[0],
  ];
  expect(count()).toEqual([3, '3']);
  writeFileSync(join(folder, 'a.md'), 'uno dos');
  expect(count()).toEqual([1, '3']);
  appendFileSync(join(folder, 'b.md'), ' four');
  expect(count()).toEqual([2, '4']);
});

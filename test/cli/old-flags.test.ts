import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { withoutInertFlags } from '../../dist/cli/arguments/old-flags.js';
import { normaliseArguments } from '../../dist/cli/arguments/words.js';
import { bustard } from '../../dist/cli/commands/bustard.js';
import { PROJECT, scratchFolder } from '../support/environment.js';
import { attempt, gerald } from '../support/gerald.js';
import { qseqFiles } from '../support/planning.js';

const old = (program, folder, line) =>
  attempt(process.execPath, folder, [join(PROJECT, 'bin', program), ...line.split(' ')]);

test('flags with no effect leave the line, with one notice for each reason', () => {
  expect(withoutInertFlags('--with-prb --cif . --with-seq --make'.split(' '), bustard)).toEqual({
    words: ['.', '--make'],
    notices: [
      expect.stringMatching(/^--with-prb, --with-seq have no effect: /),
      expect.stringMatching(/^--cif has no effect: /),
    ],
  });
});

test('the start of a flag is enough if only one has it, and an unknown flag stays for the parser to refuse', () => {
  const { words } = withoutInertFlags(['--control=5', '--with', '--colour'], bustard);
  expect(words).toEqual(['--control-lane=5', '--with', '--colour']);
});

test("one dash is enough, as in Perl's programs", () => {
  expect(normaliseArguments(['-EXPT_DIR', 'calls', '-make', '-FORCE', '-kj16'])).toEqual([
    'EXPT_DIR=calls',
    '--make',
    '--FORCE',
    '-kj16',
  ]);
});

test('the command lines of later releases make their folders', () => {
  const folder = scratchFolder({ ...qseqFiles([1], 1), 'config.txt': 'ANALYSIS sequence\n' });
  const setup = old(
    'gerald-pl.js',
    folder,
    'config.txt --ok_to_use_legacy_gerald --FLOW_CELL v4 --EXPT_DIR calls --make',
  );
  expect([setup.status, setup.stderr]).toEqual([0, expect.stringMatching(/legacy_gerald has no effect[^]*FLOW_CELL/)]);
  expect(readdirSync(join(folder, 'calls'))).toContainEqual(expect.stringMatching(/^GERALD_/));

  gerald(
    folder,
    ...'simulate run --level intensities --lanes 1 --tiles 1 --clusters 100 --genome-size 2000'.split(' '),
  );
  const flags = '--make --CIF --with-qseq --keep-dif-files --no-eamss --phasing=lane --matrix=lane --tiles=s_1';
  const calling = old('bustard-py.js', folder, `${flags} run/Data/Intensities`);
  expect([calling.status, calling.stderr.match(/no effect/g).length]).toEqual([0, 4]);
  expect(readdirSync(join(folder, 'run/Data/Intensities'))).toContainEqual(expect.stringMatching(/^Bustard/));
});

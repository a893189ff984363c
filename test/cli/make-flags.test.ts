import { closeSync, constants, openSync, readdirSync, readSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { argumentsFromMake } from '../../cli/arguments/make-flags.js';
import { isWrittenByGerald, makefileText } from '../../rules/folder/setup.js';
import { needs, PROJECT, runProgram, scratchFolder } from '../support/environment.js';
import { attempt } from '../support/gerald.js';

const words = (MAKEFLAGS, GERALD_MAKE_GOALS = '') => argumentsFromMake({ MAKEFLAGS, GERALD_MAKE_GOALS }).join('|');
const asReleased = (text) => text.replace(' ;+\n', ' ;\n');

test.each([
  // As 3.81 and 3.82 word it.
  [' --no-print-directory -srn', '-n'],
  [' --warn-undefined-variables --no-print-directory -wsrqkB', '-q|-k|-B'],
  ['srnl 2.5 -kI /tmp/nqt -I my\\ tiles -B -- B=2 A=1\\ $$x', '-n|-l|2.5|-k|-B|A=1 $x|B=2'],
  [' --jobserver-fds=900,901 -srn -j', '-n'],
  ['srn --debug=b - -j 1', '-n|-j|1'],
  ['A=n', 'A=n'],
  // As 4.0 to 4.4 do.
  ['kLnrRs -I/tmp/nt -j3 -l2.5 -Otarget --jobserver-auth=3,4 --trace -- B:=c', '-k|-n|-j|3|-l|2.5|B=c'],
  ['rS -j --shuffle=7 --no-silent --jobserver-auth=fifo:/tmp/q --sync-mutex=fnm:/tmp/t', ''],
  ['dipr -- A=-t\\ -n B=1\n2', '-k|B=1\n2|A=-t -n'],
])('MAKEFLAGS=%j', (flags, expected) => expect(words(flags)).toBe(expected));

test.each(['rst', ' --no-print-directory -tsr', 'er', 'r --eval=A=b', 'rZ', 'r --newer-than-4.4', 'r --constructor'])(
  'MAKEFLAGS=%j is refused',
  (flags) => expect(() => words(flags)).toThrow('cannot be honoured'),
);

test("where make's command line cannot be seen, a lane's setting runs on to the next goal", () => {
  expect(words('r', 's_2 1:QF_PARAMS=(CHASTITY >= 0.6) 23:SAMPLE=left lobe s_1 report.html all')).toBe(
    's_2|1:QF_PARAMS=(CHASTITY >= 0.6)|23:SAMPLE=left lobe|s_1|report.html|all',
  );
});

needs('mkfifo')('the number of an old -j is counted in its pipe, which is left as it was', () => {
  const path = join(scratchFolder(), 'pipe');
  runProgram('mkfifo', [path]);
  const pipe = openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
  writeSync(pipe, '++++');
  expect(argumentsFromMake({ MAKEFLAGS: ` --jobserver-fds=${pipe},${pipe} -sr -j`, MAKELEVEL: '1' })).toEqual([
    '-j',
    '5',
  ]);
  expect(readSync(pipe, Buffer.alloc(9))).toBe(4);
  closeSync(pipe);
});

for (const [whose, edit] of [
  ['our', (text) => text],
  ["gerald 0.1.0's", asReleased],
]) {
  needs('make')(`GNU make passes its words on whole, through ${whose} Makefile`, () => {
    const folder = scratchFolder({
      'show.mjs': `import { argumentsFromMake } from '${PROJECT}/dist/cli/arguments/make-flags.js';
        console.log(argumentsFromMake(process.env).join('|'));`,
    });
    writeFileSync(join(folder, 'Makefile'), edit(makefileText([process.execPath, join(folder, 'show.mjs')])));
    const given = ['-k', '-I', 'nt', 'A=$x \\ y', '1:SAMPLE=all  clean', 'left lobe.bam', '2:QF_PARAMS=(A >= 1)'];
    expect(attempt('make', folder, given).stdout).toBe(`${['-k', ...given.slice(3)].join('|')}\n`);
    for (const flags of [
      ['-t'],
      ['-e', 'A=1'],
      ['-o', 'a'],
      ['-kWa'],
      ['--assume-new=a'],
      whose === 'our' ? ['-ti'] : ['-tk'],
    ])
      expect(attempt('make', folder, flags).stderr).toContain('cannot be honoured');
    expect(readdirSync(folder).sort()).toEqual(['Makefile', 'show.mjs']);
  });
}

test('a Makefile is known as ours by any version and from any place, until it is edited', () => {
  for (const script of ["/it's $here/gerald.js", '/two\nlines']) {
    const text = makefileText(['/bin/node', script]);
    expect(asReleased(text)).not.toBe(text);
    expect([text, asReleased(text), `${text}mine:\n`].map(isWrittenByGerald)).toEqual([true, true, false]);
  }
});

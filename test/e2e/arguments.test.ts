import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { BUILD_OPTIONS, FOLDER_OPTION } from '../../cli/arguments/build-options.js';
import { parseQuickly } from '../../cli/arguments/command.js';
import { parseFully } from '../../dist/cli/arguments/full-parser.js';

test('whatever the quick parser accepts, yargs reads the same way', async () => {
  const options = { ...BUILD_OPTIONS, ...FOLDER_OPTION };
  const phrases =
    '-j4|-j 8|-kj16|--jobs=2|-j=3|-n|-qB|-l 2.5|-C a|--directory=b|--memory 2G|--trace t|--explain|all|_0020|1.10|true|3:USE_BASES=Y*'.split(
      '|',
    );
  let compared = 0;
  for (const line of fc.sample(fc.array(fc.constantFrom(...phrases), { maxLength: 4 }), { seed: 3, numRuns: 150 })) {
    const args = line.flatMap((phrase) => phrase.split(' '));
    const quick = parseQuickly(options, args);
    if (!quick) continue;
    const handler = async (words, flags) => {
      expect({ words, flags: Object.fromEntries(Object.keys(options).map((name) => [name, flags[name]])) }).toEqual(
        quick,
      );
      compared++;
    };
    await parseFully(['make', ...args], [{ name: 'make', summary: '', usage: '', examples: [], options, handler }]);
  }
  expect(compared).toBeGreaterThan(100);
});

import { expect, test } from '@jest/globals';
import { parseConfig } from '../../index.js';
import { planCycles } from '../../rules/plan/cycles.js';

function plan(text, wanted, cycles, knownLengths = []) {
  const { segments } = planCycles(
    parseConfig(text).lane(1),
    { wanted, cycles, knownLengths, isRectangular: false },
    () => {},
  );
  return segments.map(({ file, mask }) => `${file}:${mask}`).join(' ');
}

test.each([
  ['USE_BASES nY*n\nREAD_LENGTH 25', 1, [36], [], '0:nY25'],
  ['USE_BASES nY20\nREAD_LENGTH 25', 1, [36], [], '0:nY20'],
  ['USE_BASES nY*', 2, [62], [], '0:nY30 0:n32Y30'],
  ['USE_BASES nY25', 2, [74], [], '0:nY25 0:n38Y25'],
  ['USE_BASES Y40,Y34', 2, [74], [], '0:Y40 0:n40Y34'],
  ['NEW_READ_CYCLE 11', 2, [35], [], '0:Y10 0:n10Y25'],
  ['', 2, [78], [36, 6, 36], '0:Y36 0:n42Y36'],
  ['USE_BASES Y*,n*,nY*', 2, [36, 6, 36], [], '0:Y36 2:nY35'],
  ['USE_BASES Y*,nY*', 2, [36, 6, 36], [36, 6, 36], '0:Y36 2:nY35'],
  ['USE_BASES Y*,Y*,Y*', 2, [36, 6, 36], [36, 6, 36], '0:Y36 2:Y36'],
  ['', 2, [36, 8, 8, 30], [36, 8, 8, 30], '0:Y36 3:Y30'],
  ['USE_BASES n*,Y*', 1, [36, 6, 36], [36, 6, 36], '1:Y6'],
  ['USE_BASES n*,Y*', 1, [36, 30], [], '1:Y30'],
  ['', 1, [74], [37, 37], '0:Y74'],
  ['USE_BASES nY*\nNEW_READ_CYCLE 11', 2, [undefined], [], '0:nY9 0:n11Y*'],
])('%j for %i reads of %j', (text, wanted, cycles, known, expected) => {
  expect(plan(text, wanted, cycles, known)).toBe(expected);
});

test.each([
  ['USE_BASES nY36', 1, [36], [], 'covers 37 cycles, but the read has 36'],
  ['READ_LENGTH 40', 1, [36], [], 'READ_LENGTH is 40'],
  ['', 2, [37], [], 'the input has one read'],
  ['', 2, [36], [36], 'the run has a single read'],
  ['', 2, [36, 7], [36, 7], 'read 2 of the 2, with 7 cycles, is an index'],
  ['', 2, [50, 8, 8], [50, 8, 8], 'is an index'],
  ['USE_BASES Y*,Y*,n*', 2, [36, 6, 36], [36, 6, 36], 'read 2 of the 3, with 6 cycles, is an index'],
  ['USE_BASES Y*,n*', 2, [36, 36], [], 'selects one read'],
  ['USE_BASES n*,Y*,Y*', 2, [36, 36], [], 'masks for 3 reads'],
])('%j for %i reads of %j is refused', (text, wanted, cycles, known, message) => {
  expect(() => plan(text, wanted, cycles, known)).toThrow(message);
});

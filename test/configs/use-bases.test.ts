import { expect, test } from '@jest/globals';
import { formatMask, maskOfCycles, parseUseBases, selectCycles } from '../../configs/values/use-bases.js';

test.each([
  ['all', undefined, ['12345678']],
  ['odd', undefined, ['1357']],
  ['nYYY', undefined, ['234']],
  ['Y3', undefined, ['123']],
  ['nY3n', undefined, ['234']],
  ['nY*n', undefined, ['234567']],
  ['n*Y2', undefined, ['78']],
  ['NyNY', undefined, ['24']],
  ['nY*, Y*n2', undefined, ['2345678', '123456']],
  ['nY*n', 4, ['2345']],
  ['odd', 2, ['13']],
])('%s with READ_LENGTH %s selects %j of 8 cycles', (text, most, expected) => {
  const selections = parseUseBases(text).map((mask) => selectCycles(mask, 8, most));
  expect(selections.map((cycles) => cycles.map((cycle) => cycle + 1).join(''))).toEqual(expected);
  for (const cycles of selections)
    expect(selectCycles(parseUseBases(formatMask(maskOfCycles(cycles)))[0], 8)).toEqual(cycles);
});

test.each([
  ['Y*nY*', 'two stars'],
  ['Y**', '"*" is out of place'],
  ['30', '"3" is out of place'],
  ['Y*,', 'is empty'],
  ['n*', 'no cycle is used'],
  ['Y99999999999', 'more than 10000'],
])('%s is refused', (text, message) => {
  expect(() => parseUseBases(text)).toThrow(message);
});

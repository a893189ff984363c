import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { KEYS } from '../../dist/configs/keys/index.js';
import { parseOptionSettings } from '../../dist/configs/language/option-settings.js';
import { path } from '../../dist/configs/values/value-types.js';
import { readSmallText } from '../../dist/formats/io/text-decoding.js';
import { scratchFile } from '../support/environment.js';
import { textVariants } from '../support/text-variants.js';

const OPTIONS = { input: { type: path, isRepeated: true }, max_N: KEYS.MAX_N, adaptor: KEYS.ADAPTOR };
const PLAIN = '# Día 0\ninput = a.txt\ninput = b.txt\nmax_N = 2\nadaptor = TCGTAT\n';
const MEANT = { values: { input: ['a.txt', 'b.txt'], max_N: [2], adaptor: ['TCGTAT'] }, diagnostics: [] };

function parsed(text) {
  const { values, diagnostics } = parseOptionSettings(text, 'settings.txt', OPTIONS);
  return { values: Object.fromEntries(values), diagnostics };
}

test.each([
  ...textVariants(PLAIN),
  ['Windows-1252', Buffer.from(PLAIN, 'latin1')],
  ['flags', '--input a.txt\n--input=b.txt\n–max-n 2\n-adaptor "TCGTAT"'],
  ['colons and comments', "INPUT: a.txt # first\nInput: “b.txt”\nmax_N:2\nadaptor:\nadaptor: 5'-ucg uau-3'"],
  ['a spreadsheet', '"# title",,\n,,\n"input","a.txt",\ninput,b.txt,\nmax_N;2;;\nadaptor\tTCGTAT\t'],
])('a settings file means the same with %s', async (_, content) => {
  expect(parsed(await readSmallText(scratchFile(content), 1000))).toEqual(MEANT);
});

test('each fault has its line', () => {
  const { diagnostics } = parsed('max_N=1,5\n\n= 3\nadapter=ACGT\ninput="a\nmax_N=1\nmax_N=2');
  expect(diagnostics.map(({ origin, severity, fix }) => `${origin.line} ${severity} ${fix}`)).toEqual([
    '1 error write one in that range, in digits only',
    '3 error write option=value, or start a comment with #',
    '4 error did you mean adaptor?',
    '5 error add " at the end of the value',
    '7 warning remove one of the two',
  ]);
});

test('any text gives values or diagnostics', () => {
  const piece = fc.oneof(fc.constantFrom(...PLAIN.split(/\b/), ...'"\',;:#\0\r', 'constructor'), fc.string());
  let faults = 0;
  const property = fc.property(fc.array(piece, { maxLength: 20 }), (pieces) => {
    const { diagnostics } = parsed(pieces.join(''));
    expect(diagnostics.filter(({ origin }) => !(origin.line >= 1))).toEqual([]);
    faults += diagnostics.length;
  });
  fc.assert(property, { seed: 9, numRuns: 500 });
  expect(faults).toBeGreaterThan(100);
});

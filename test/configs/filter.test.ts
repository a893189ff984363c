import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { compileFilter } from '../../configs/values/filter-evaluation.js';
import { formatFilter, parseFilter } from '../../configs/values/filter-syntax.js';
import { needs, runProgram } from '../support/environment.js';

const VALUES = {
  CHASTITY: 0.75,
  PURITY: 0.5,
  SIMILARITY: -0.25,
  NEIGHBOUR: 3,
  FAILED_CHASTITY: 0,
  LANE: 3,
  TILE: 4,
  X_COORD: 50,
  Y_COORD: -7,
};

function verdict(text) {
  try {
    return compileFilter(parseFilter(text))(VALUES) ? 'true' : 'false';
  } catch (error) {
    return error.message.includes('divides') ? 'dies' : 'refused';
  }
}

needs('perl')('random filters mean what they mean in Perl, and so does their normal spelling', () => {
  const { expression } = fc.letrec((tie) => ({
    operand: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(
        ...Object.keys(VALUES),
        '0',
        '1',
        '2',
        '.5',
        '1e1',
        '0004',
        'TILE ** 2',
        '2 ** - 1',
        '2 ** 1 ** 2',
      ),
      fc.tuple(fc.constantFrom('!', '-', 'not'), tie('operand')).map((parts) => parts.join(' ')),
      tie('expression').map((inner) => `( ${inner} )`),
    ),
    expression: fc
      .tuple(
        tie('operand'),
        fc.array(
          fc.tuple(fc.constantFrom(...'or and xor || && == != < <= > >= + - * / %'.split(' ')), tie('operand')),
          { maxLength: 3 },
        ),
      )
      .map((parts) => parts.flat(2).join(' ')),
  }));
  const texts = fc.sample(expression, { seed: 7, numRuns: 4000 }).filter((text) => verdict(text) !== 'refused');
  const script = `my %v = (${Object.entries(VALUES)
    .flat()
    .map((part) => (typeof part === 'string' ? `'${part}'` : part))});
    while (<STDIN>) { s/([A-Z][A-Z_]+)/\\$v{$1}/g; my $r = eval; print $@ ? ($@ =~ /zero/ ? "dies" : $@) : $r ? "true" : "false", "\\n" }`;
  const perl = runProgram('perl', ['-e', script], { input: `${texts.join('\n')}\n` })
    .trimEnd()
    .split('\n');
  expect([texts.length > 3000, new Set(perl).size]).toEqual([true, 3]);
  expect(texts.filter((text, index) => verdict(text) !== perl[index])).toEqual([]);
  expect(texts.filter((text, index) => verdict(formatFilter(parseFilter(text))) !== perl[index])).toEqual([]);
});

test.each([
  ['CHASTITY=0.6', 'write =='],
  ['TILE>1 & TILE<5', 'write &&'],
  ['TILE eq 4', 'write =='],
  ['CHASTITY>=0,6', 'decimal point'],
  ['NEIGHBOR>3', 'did you mean NEIGHBOUR?'],
  ['(TILE>1', 'add a ")"'],
  ['TILE>1)', 'remove it'],
  ['1<TILE<5', 'join them with &&'],
  ['TILE!=0012', 'write 12'],
  ['system("ls")', 'use one of'],
  ['`ls`', 'put a number'],
  [`${'('.repeat(500)}1${')'.repeat(500)}`, 'simplify'],
])('%s is refused with a fix', (text, fix) => {
  expect(() => parseFilter(text)).toThrow(expect.objectContaining({ fix: expect.stringContaining(fix) }));
});

// QF_PARAMS: the boolean and arithmetic subset of Perl's expressions, with Perl's precedence.
import { ValueError } from '../language/diagnostics.js';
import { didYouMean } from '../language/nearest.js';

export const FILTER_VARIABLES = [
  'CHASTITY',
  'PURITY',
  'SIMILARITY',
  'NEIGHBOUR',
  'FAILED_CHASTITY',
  'LANE',
  'TILE',
  'X_COORD',
  'Y_COORD',
] as const;
export type FilterVariable = (typeof FILTER_VARIABLES)[number];

/** How tightly each operator binds. */
const PRECEDENCE = {
  or: 1,
  xor: 1,
  and: 2,
  '||': 4,
  '&&': 5,
  '==': 6,
  '!=': 6,
  '<': 7,
  '<=': 7,
  '>': 7,
  '>=': 7,
  '+': 8,
  '-': 8,
  '*': 9,
  '/': 9,
  '%': 9,
  '**': 11,
} as const;
const [NOT, UNARY] = [3, 10];
export type BinaryOperator = keyof typeof PRECEDENCE;

export type Filter =
  | { readonly type: 'number'; readonly value: number }
  | { readonly type: 'variable'; readonly name: FilterVariable }
  | { readonly type: 'not' | 'negate'; readonly operand: Filter }
  | { readonly type: 'binary'; readonly operator: BinaryOperator; readonly left: Filter; readonly right: Filter };

const MOST_TOKENS = 4000;
const MOST_DEPTH = 200;
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z_]\w*|\*\*|&&|\|\||[<>=!]=|=[<>]|<>|\+\+|--|\S/gi;
const WORD_OPERATORS = ['and', 'or', 'not', 'xor'];
const MEANT = new Map(
  Object.entries({
    '=': '==',
    '&': '&&',
    '|': '||',
    '=>': '>=',
    '=<': '<=',
    '<>': '!=',
    '≥': '>=',
    '≤': '<=',
    '^': '**',
    eq: '==',
    ne: '!=',
    ge: '>=',
    le: '<=',
    gt: '>',
    lt: '<',
    ',': 'a decimal point',
  }),
);

export function parseFilter(text: string): Filter {
  const tokens = (text.match(TOKEN) ?? []).map((token) =>
    WORD_OPERATORS.includes(token.toLowerCase()) ? token.toLowerCase() : token,
  );
  if (tokens.length > MOST_TOKENS) throw new ValueError(`the filter has more than ${MOST_TOKENS} parts`, 'shorten it');
  let next = 0;

  function unexpected(wanted: string): ValueError {
    const token = tokens[next] as string | undefined;
    const after = next > 0 ? ` after "${tokens.slice(Math.max(0, next - 3), next).join('')}"` : '';
    if (token === undefined) return new ValueError(`the filter ends${after}`, `add ${wanted}`);
    const meant = MEANT.get(token);
    const fix = meant
      ? `write ${meant}`
      : token === ')' && wanted === 'an operator'
        ? 'remove it, or add a "("'
        : `put ${wanted} there`;
    return new ValueError(`unexpected "${token}"${after}`, fix);
  }

  function expression(least: number, depth: number): Filter {
    if (depth > MOST_DEPTH) throw new ValueError(`the filter is nested more than ${MOST_DEPTH} deep`, 'simplify it');
    let left = operand(depth);
    for (let previous = 0; Object.hasOwn(PRECEDENCE, tokens[next]);) {
      const operator = tokens[next] as BinaryOperator;
      const precedence = PRECEDENCE[operator];
      if (precedence < least) break;
      if (precedence === previous && isComparison(operator)) {
        throw new ValueError('comparisons cannot be chained', 'join them with &&, as in (1<TILE)&&(TILE<9)');
      }
      next++;
      const right = expression(operator === '**' ? UNARY : precedence + 1, depth + 1);
      left = { type: 'binary', operator, left, right };
      previous = precedence;
    }
    return left;
  }

  function operand(depth: number): Filter {
    const token = tokens[next++] ?? '';
    // Perl reads `not (...)` as a function call, which binds tightest.
    if (token === 'not')
      return { type: 'not', operand: tokens[next] === '(' ? operand(depth + 1) : expression(NOT, depth + 1) };
    if (token === '!' || token === '-')
      return { type: token === '!' ? 'not' : 'negate', operand: expression(UNARY, depth + 1) };
    if (token === '+') return expression(UNARY, depth + 1);
    if (/^\.?\d/.test(token)) return { type: 'number', value: parseNumber(token) };
    if (/^[a-z_]/i.test(token) && !WORD_OPERATORS.includes(token)) {
      const name = FILTER_VARIABLES.find((variable) => variable === token.toUpperCase());
      if (!name) throw new ValueError(`${token} is not a filter variable`, didYouMean(token, FILTER_VARIABLES));
      return { type: 'variable', name };
    }
    if (token !== '(') {
      next--;
      throw unexpected('a number, a variable or "("');
    }
    const inner = expression(0, depth + 1);
    if (tokens[next] !== ')') throw unexpected(next < tokens.length ? 'an operator or ")"' : 'a ")"');
    next++;
    return inner;
  }

  const filter = expression(0, 0);
  if (next < tokens.length) throw unexpected('an operator');
  return filter;
}

function isComparison(operator: BinaryOperator): boolean {
  return PRECEDENCE[operator] === PRECEDENCE['=='] || PRECEDENCE[operator] === PRECEDENCE['<'];
}

function parseNumber(token: string): number {
  const value = Number(token);
  if (/^0\d+$/.test(token) && value > 7) {
    throw new ValueError(`${token} is ambiguous: Perl reads a leading zero as octal`, `write ${value}`);
  }
  if (!Number.isFinite(value)) throw new ValueError(`${token} is too large`, 'use a smaller number');
  return value;
}

/** One spelling for each meaning, so that spaces and spare brackets are no change. It parses back to the same filter. */
export function formatFilter(filter: Filter): string {
  const part = (inner: Filter): string =>
    inner.type === 'number' || inner.type === 'variable' ? formatFilter(inner) : `(${formatFilter(inner)})`;
  if (filter.type === 'number') return String(filter.value);
  if (filter.type === 'variable') return filter.name;
  if (filter.type !== 'binary') return `${filter.type === 'not' ? '!' : '-'}${part(filter.operand)}`;
  const spelling = (operator: BinaryOperator): string =>
    ({ and: '&&', or: '||', xor: ' xor ' })[operator as string] ?? operator;
  const { left, operator, right } = filter;
  const isChain =
    left.type === 'binary' &&
    spelling(left.operator) === spelling(operator) &&
    operator !== '**' &&
    !isComparison(operator);
  return `${isChain ? formatFilter(left) : part(left)}${spelling(operator)}${part(right)}`;
}

export function variablesOf(filter: Filter): FilterVariable[] {
  if (filter.type === 'number') return [];
  if (filter.type === 'variable') return [filter.name];
  return filter.type === 'binary'
    ? [...new Set([...variablesOf(filter.left), ...variablesOf(filter.right)])]
    : variablesOf(filter.operand);
}

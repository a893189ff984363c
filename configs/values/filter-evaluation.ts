import type { BinaryOperator, Filter, FilterVariable } from './filter-syntax.js';

export type FilterValues = Readonly<Record<FilterVariable, number>>;
type Term = (values: FilterValues) => number;

/** Turns a parsed filter into a test of one cluster. As in Perl, 0 is false, and dividing by zero throws. */
export function compileFilter(filter: Filter): (values: FilterValues) => boolean {
  const term = compile(filter);
  return (values) => term(values) !== 0;
}

function compile(filter: Filter): Term {
  if (filter.type === 'number') return () => filter.value;
  if (filter.type === 'variable') return (values) => values[filter.name];
  if (filter.type === 'binary') return combine(filter.operator, compile(filter.left), compile(filter.right));
  const operand = compile(filter.operand);
  return filter.type === 'not' ? (values) => +(operand(values) === 0) : (values) => -operand(values);
}

function combine(operator: BinaryOperator, left: Term, right: Term): Term {
  switch (operator) {
    case 'or':
    case '||':
      return (values) => {
        const first = left(values);
        return first !== 0 ? first : right(values);
      };
    case 'and':
    case '&&':
      return (values) => (left(values) !== 0 ? right(values) : 0);
    case 'xor':
      return (values) => +((left(values) !== 0) !== (right(values) !== 0));
    case '==':
      return (values) => +(left(values) === right(values));
    case '!=':
      return (values) => +(left(values) !== right(values));
    case '<':
      return (values) => +(left(values) < right(values));
    case '<=':
      return (values) => +(left(values) <= right(values));
    case '>':
      return (values) => +(left(values) > right(values));
    case '>=':
      return (values) => +(left(values) >= right(values));
    case '+':
      return (values) => left(values) + right(values);
    case '-':
      return (values) => left(values) - right(values);
    case '*':
      return (values) => left(values) * right(values);
    case '/':
      return (values) => left(values) / divisor(right(values));
    case '%':
      return (values) => modulo(Math.trunc(left(values)), divisor(Math.trunc(right(values))));
    case '**':
      return (values) => left(values) ** right(values);
  }
}

function divisor(value: number): number {
  if (value === 0) throw new RangeError('QF_PARAMS divides by zero');
  return value;
}

/** Perl's remainder has the sign of the divisor. */
function modulo(dividend: number, by: number): number {
  return ((dividend % by) + by) % by;
}

import { expect, test } from '@jest/globals';
import { Graph } from '../../engine/graph.js';
import { diagram } from '../../index.js';
import { job } from '../support/engine-rig.js';
import { needs, runProgram } from '../support/environment.js';

test('a circle, a file made twice and an unknown target are refused by name', () => {
  expect(() => new Graph([job('a', ['b']), job('b', ['c']), job('c', ['b'])])).toThrow('b needs c needs b');
  expect(() => new Graph([job('a'), job(['b', 'a'])])).toThrow('a is made twice, by rules a and b');
  expect(() => new Graph([job('a')]).needed(['z'])).toThrow('no job makes z');
});

test('a chain longer than the call stack is ordered', () => {
  const jobs = Array.from({ length: 50_000 }, (_, index) => job(`f${index}`, [`f${index + 1}`]));
  const { order } = new Graph(jobs);
  expect([order.length, order[0], order.at(-1)]).toEqual([50_000, 49_999, 0]);
});

const awkward = 'say "hi" \\ <b>]';
const jobs = [job('a1', ['in']), job('a2', ['in']), job('b', ['a1', 'a2'], { rule: awkward })];

test('Mermaid is folded by rule, and names stay text', () => {
  expect(diagram(jobs, 'mermaid').split('\n')).toEqual([
    'flowchart LR',
    '  n0["inputs<br>1 file"]',
    '  n1["a<br>2 jobs"]',
    '  n2["say #34;hi#34; #92; #60;b#62;#93;<br>1 job"]',
    '  n0 --> n1',
    '  n1 --> n2',
    '',
  ]);
});

needs('dot')('Graphviz reads the DOT, and shows names as written', () => {
  const { objects, edges } = JSON.parse(runProgram('dot', ['-Tjson'], { input: diagram(jobs, 'dot') }));
  const labels = objects.map((node) => node._ldraw_.filter(({ op }) => op === 'T').map(({ text }) => text));
  expect(labels).toEqual([
    ['inputs', '1 file'],
    ['a', '2 jobs'],
    [awkward, '1 job'],
  ]);
  expect(edges).toHaveLength(2);
});

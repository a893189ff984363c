import { Graph } from '../graph.js';
import type { Job } from '../job.js';

interface Folded {
  /** A label for each node; node 0 stands for all files that no job makes. */
  readonly nodes: readonly (readonly string[])[];
  readonly edges: readonly (readonly [from: number, to: number])[];
}

/** The graph with one node for each rule, as text for Graphviz or Mermaid. */
export function diagram(jobs: readonly Job[], format: 'dot' | 'mermaid'): string {
  const folded = foldByRule(new Graph(jobs));
  return `${(format === 'dot' ? dot(folded) : mermaid(folded)).join('\n')}\n`;
}

function foldByRule(graph: Graph): Folded {
  const rules = new Map<string, { node: number; jobs: number }>();
  const edges = new Map<string, [number, number]>();
  for (const id of graph.order) {
    const job = graph.jobs[id];
    const rule = rules.get(job.rule) ?? { node: rules.size + 1, jobs: 0 };
    rules.set(job.rule, { ...rule, jobs: rule.jobs + 1 });
    for (const input of job.inputs) {
      const producer = graph.producerOf(input);
      const from = producer === undefined ? 0 : rules.get(graph.jobs[producer].rule)!.node;
      edges.set(`${from} ${rule.node}`, [from, rule.node]);
    }
  }
  const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;
  const sources = ['inputs', count(graph.sources(graph.order).size, 'file')];
  return {
    nodes: [sources, ...[...rules].map(([name, { jobs }]) => [name, count(jobs, 'job')])],
    edges: [...edges.values()],
  };
}

function dot({ nodes, edges }: Folded): string[] {
  const escape = (text: string): string => text.replace(/["\\]/g, '\\$&').replace(/&/g, '&amp;').replace(/\s/g, ' ');
  return [
    'digraph gerald {',
    '  rankdir=LR;',
    '  node [shape=box, style=rounded];',
    ...nodes.map(
      (label, node) =>
        `  n${node} [label="${label.map(escape).join('\\n')}"${node ? '' : ', shape=folder, style=solid'}];`,
    ),
    ...edges.map(([from, to]) => `  n${from} -> n${to};`),
    '}',
  ];
}

function mermaid({ nodes, edges }: Folded): string[] {
  const escape = (text: string): string => text.replace(/[^\w .-]/gu, (character) => `#${character.codePointAt(0)};`);
  return [
    'flowchart LR',
    ...nodes.map((label, node) => `  n${node}["${label.map(escape).join('<br>')}"]`),
    ...edges.map(([from, to]) => `  n${from} --> n${to}`),
  ];
}

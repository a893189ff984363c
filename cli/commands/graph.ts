import { resolve } from 'node:path';
import { FOLDER_OPTION } from '../arguments/build-options.js';
import { defineCommand } from '../arguments/command.js';
import { inspectedFolder } from '../build/planned-folder.js';
import { last } from '../arguments/option-values.js';
import { say } from '../terminal/terminal.js';
import { sortWords } from '../arguments/words.js';

export const graph = defineCommand({
  name: 'graph',
  summary: 'Print the graph of jobs, folded by rule',
  usage: '[-C folder | config.txt] [--format dot|mermaid] [KEY=value ...]',
  options: {
    ...FOLDER_OPTION,
    format: {
      choices: ['dot', 'mermaid'],
      default: 'dot',
      coerce: last<'dot' | 'mermaid'>,
      describe: 'For Graphviz or for Mermaid',
    },
  },
  examples: [['gerald graph -C results | dot -Tsvg > graph.svg', 'Draw it']],
  takesSettings: true,

  async handler(words, { directory = '.', format }) {
    const { diagram } = await import('../../engine/inspect/diagram.js');
    const sorted = sortWords(words);
    const { plan } = await inspectedFolder(resolve(directory, sorted.goals[0] ?? '.'), sorted);
    say(diagram(plan.jobs, format).trimEnd());
  },
});

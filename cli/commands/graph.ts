import { resolve } from 'node:path';
import { FOLDER_OPTION } from '../build-options.js';
import { defineCommand, WORDS } from '../command.js';
import { inspectedPlan } from '../inspected-plan.js';
import { last } from '../option-values.js';
import { say } from '../terminal.js';
import { sortWords } from '../words.js';

export const graph = defineCommand({
  command: 'graph [words..]',
  describe: 'Print the graph of jobs, folded by rule',
  builder: (parser) =>
    parser
      .usage('Usage: gerald graph [-C folder | config.txt] [--format dot|mermaid]')
      .positional('words', { ...WORDS, describe: 'A config, or an analysis folder; overrides' })
      .options(FOLDER_OPTION)
      .option('format', {
        choices: ['dot', 'mermaid'],
        default: 'dot',
        coerce: last<'dot' | 'mermaid'>,
        describe: 'For Graphviz or for Mermaid',
      })
      .example('gerald graph -C results | dot -Tsvg > graph.svg', ''),

  async handler({ words, directory = '.', format }) {
    const { diagram } = await import('../../engine/diagram.js');
    const sorted = sortWords(words);
    const plan = await inspectedPlan(resolve(directory, sorted.goals[0] ?? '.'), sorted);
    say(diagram(plan.jobs, format).trimEnd());
  },
});

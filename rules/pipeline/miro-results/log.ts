// The statistics of every step of small_rna and chipseq -> miro.log, one log for the whole analysis.
import { readFileSync, writeFileSync } from 'node:fs';
import { preprocessedFiles, samplesOf } from '../../miro/samples.js';
import type { Rule } from '../../rule.js';
import { trackStatistics } from '../miro/tracks.js';
import { expressionSets } from './expression-sets.js';

const LOG_NAME = 'miro.log';

export const rule: Rule<{ headings: string[] }> = {
  name: 'log',
  version: 1,

  jobs(context) {
    const parts: [heading: string, path: string][] = [];
    const add = (heading: string, path: string | undefined): unknown => path && parts.push([heading, path]);
    for (const { name, lanes, mappings } of samplesOf(context)) {
      for (const lane of lanes) add(`Preprocessing: ${name}, lane ${lane.number}`, preprocessedFiles(lane).statistics);
      for (const mapping of mappings) {
        const pair = `${name} against ${mapping.reference.name}`;
        add(`Mapping: ${pair}`, mapping.statistics);
        add(`Clustering: ${pair}`, mapping.clusters?.statistics);
        add(`Clustering by windows: ${pair}`, mapping.windows?.statistics);
        add(`Tracks: ${pair}`, trackStatistics(mapping));
      }
    }
    for (const { reference, file } of expressionSets(context)) add(`Counting: ${reference.name}`, file('summary.tsv'));
    if (parts.length === 0) return [];
    const headings = parts.map(([heading]) => heading.replace(/[\p{Cc}\u2028\u2029]/gu, ' '));
    return [{ inputs: parts.map(([, path]) => path), outputs: [context.file(LOG_NAME)], parameters: { headings } }];
  },

  run({ inputs, outputs: [log], parameters: { headings } }) {
    // Trimming takes a table's byte-order mark off too.
    const parts = inputs.map((path, index) => `== ${headings[index]} ==\n\n${readFileSync(path, 'utf8').trim()}\n`);
    writeFileSync(log, parts.join('\n'));
  },
};

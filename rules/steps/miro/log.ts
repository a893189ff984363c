// The statistics of every step of small_rna and chipseq -> miro.log, one log for the whole analysis.
import { readFileSync, writeFileSync } from 'node:fs';
import { resultFile } from '../../files.js';
import { defineRule } from '../../rule.js';
import { expressionSets, mappingsOf, preprocessedFiles, samplesOf } from './samples.js';

export const log = defineRule({
  name: 'log',
  version: 1,

  jobs(run) {
    const parts: { heading: string; path: string }[] = [];
    const add = (heading: string, path: string | undefined): unknown => path && parts.push({ heading, path });
    const mappings = mappingsOf(run);
    for (const { name, sets } of samplesOf(run)) {
      for (const set of sets)
        add(
          `Preprocessing: ${name}${set.sheetSample && sets.length === 1 ? '' : `, lane ${set.lane}`}`,
          preprocessedFiles(set).statistics,
        );
      for (const mapping of mappings.filter(({ sample }) => sample.name === name)) {
        const pair = `${name} against ${mapping.reference.name}`;
        add(`Mapping: ${pair}`, mapping.statistics);
        add(`Clustering: ${pair}`, mapping.clusters?.statistics);
        add(`Clustering by windows: ${pair}`, mapping.windows?.statistics);
        add(`Tracks: ${pair}`, mapping.tracks?.statistics);
      }
    }
    for (const { reference, file } of expressionSets(run)) add(`Counting: ${reference.name}`, file('summary.tsv'));
    if (parts.length === 0) return [];
    const headings = parts.map(({ heading }) => heading.replace(/[\p{Cc}\u2028\u2029]/gu, ' '));
    return [
      {
        inputs: parts.map(({ path }) => path),
        outputs: { log: resultFile(run, 'miro.log') },
        parameters: { headings },
      },
    ];
  },

  run({ inputs, outputs, parameters: { headings } }) {
    // Trimming takes a table's byte-order mark off too.
    const parts = inputs.map((path, index) => `== ${headings[index]} ==\n\n${readFileSync(path, 'utf8').trim()}\n`);
    writeFileSync(outputs.log, parts.join('\n'));
  },
});

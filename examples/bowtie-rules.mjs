// Adds Bowtie to the pipeline with two commands and two functions. docs/rules.md explains the parts.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';

const INDEX = ['1', '2', '3', '4', 'rev.1', 'rev.2'].map((part) => `bowtie/genome.${part}.ebwt`);

const analysed = (lanes) => lanes.filter((lane) => lane.reads.length > 0);
const forEachTile = (lanes, job) =>
  analysed(lanes).flatMap((lane) =>
    lane.tiles.map((tile) => ({ lane: lane.number, tile: tile.name, intermediate: true, ...job(lane, tile) })),
  );

export const rules = [
  {
    name: 'bowtie-build',
    version: 1,
    keys: ['BOWTIE_GENOME'],
    jobs: ({ parameters, path }) => [
      {
        inputs: [path(parameters.text('BOWTIE_GENOME'))],
        outputs: INDEX,
        command: ['bowtie-build', '--quiet', { input: 0 }, { output: 0, without: '.1.ebwt' }],
        intermediate: true,
      },
    ],
  },
  {
    name: 'bowtie-input',
    version: 1,
    jobs: ({ lanes }) =>
      forEachTile(lanes, (lane, tile) => ({ inputs: [tile.file('reads.txt', 1)], outputs: [tile.file('reads.fa')] })),
    run({ inputs: [input], outputs: [output] }) {
      const reads = readFileSync(input, 'utf8').split('\n').slice(1, -1);
      writeFileSync(output, reads.map((line) => `>${line.split('\t', 2).join('\n')}\n`).join(''));
    },
  },
  {
    name: 'bowtie',
    version: 1,
    keys: ['BOWTIE_MISMATCHES'],
    jobs: ({ lanes }) =>
      forEachTile(lanes, (lane, tile) => ({
        inputs: [tile.file('reads.fa'), ...INDEX],
        outputs: [tile.file('bowtie.txt')],
        command: [
          ...['bowtie', '-f', '--best', '-v', lane.parameters.text('BOWTIE_MISMATCHES') ?? '2'],
          ...['-x', { input: 1, without: '.1.ebwt' }, { input: 0 }],
        ],
        stdout: 0,
      })),
  },
  {
    name: 'bowtie-lane',
    version: 1,
    jobs: ({ lanes }) =>
      analysed(lanes).map((lane) => ({
        lane: lane.number,
        inputs: lane.tiles.map((tile) => tile.file('bowtie.txt')),
        outputs: [lane.file('bowtie.txt')],
      })),
    run({ inputs, outputs: [output] }) {
      for (const input of inputs) appendFileSync(output, readFileSync(input));
    },
  },
];

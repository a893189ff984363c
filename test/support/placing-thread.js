// Places FASTQ files and writes their SAM file, for each message. In Jest's sandbox every use of Math is a slow
// look-up, which makes the search twenty times as slow as in a thread.
import { parentPort } from 'node:worker_threads';
import { placeClusters } from '../../dist/stages/alignment/gem-pair/place-clusters.js';
import { allCycles, extractTile } from '../../dist/stages/sequence-export/extract-tile.js';
import { writeSam } from '../../dist/stages/sequence-export/write-bam.js';

parentPort.on('message', async ({ inputs, output, options }) => {
  const reads = inputs.map((path) => `${path}.reads`);
  const tiles = [{ reads, placements: inputs.map((path) => `${path}.placements`) }];
  const selections = reads.map((output) => [{ output, cyclesOf: allCycles, leastLength: 0 }]);
  await extractTile({
    sources: inputs.map((path, mate) => ({ path, selections: selections[mate] })),
    scale: 'phred33',
  });
  const notes = [];
  const [library] = await placeClusters(tiles, { threads: 1, note: (message) => notes.push(message), ...options });
  const { entries } = options.reference.genome;
  await writeSam({ lanes: [{ tiles, name: 'a', sample: 'a' }], entries, threads: 1 }, output);
  parentPort.postMessage({ library, notes });
});

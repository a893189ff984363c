// `npm start`: simulates the images of a small run in demo/, once, and builds it.
import { existsSync } from 'node:fs';
import { main } from '../dist/cli/main.js';

if (!existsSync('demo/config.txt'))
  await main(['simulate', 'demo', '--level', 'images', '--lanes', '2', '--clusters', '2000']);
if (!process.exitCode) await main(['run', 'demo/config.txt', 'OUT_DIR=demo/results']);
if (!process.exitCode) {
  console.log('\nOpen demo/results/report.html. The reads and their alignments are beside it.');
}

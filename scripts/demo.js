// `npm start`: simulates the images of a small run in demo/, once, and builds it.
import { existsSync } from 'node:fs';
import { main } from '../dist/cli/main.js';

if (!existsSync('demo/config.txt'))
  await main(['simulate', 'demo', '--level', 'images', '--lanes', '2', '--clusters', '2000']);
if (!process.exitCode) await main(['run', 'demo/config.txt', 'OUT_DIR=demo/results']);
if (!process.exitCode) {
  console.log('\nThe results are in demo/results: reads in s_N_sequence.txt, alignments in s_N_eland_result.txt.');
}

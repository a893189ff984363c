#!/usr/bin/env node
// Installed as run_Multimapper.pl.
import { main } from '../dist/bundle/main.js';

await main(['map', ...process.argv.slice(2)]);

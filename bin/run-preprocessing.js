#!/usr/bin/env node
// Installed as run_Preprocessing.pl.
import { main } from '../dist/bundle/main.js';

await main(['preprocess', ...process.argv.slice(2)]);

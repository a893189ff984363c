#!/usr/bin/env node
// Installed as goat_pipeline.py.
import { main } from '../dist/bundle/main.js';

await main(['goat', ...process.argv.slice(2)]);

#!/usr/bin/env node
// Installed as squashGenome.
import { main } from '../dist/bundle/main.js';

await main(['squash', ...process.argv.slice(2)]);

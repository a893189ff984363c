#!/usr/bin/env node
// Installed as GERALD.pl.
import { main } from '../dist/cli/main.js';

await main(['setup', ...process.argv.slice(2)]);

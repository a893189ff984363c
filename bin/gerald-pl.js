#!/usr/bin/env node
// Installed as GERALD.pl.
import { main } from '../dist/bundle/main.js';

await main(['setup', ...process.argv.slice(2)]);

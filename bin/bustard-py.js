#!/usr/bin/env node
// Installed as bustard.py.
import { main } from '../dist/bundle/main.js';

await main(['bustard', ...process.argv.slice(2)]);

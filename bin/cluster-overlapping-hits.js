#!/usr/bin/env node
// Installed as cluster_overlapping_hits.pl.
import { main } from '../dist/bundle/main.js';

await main(['cluster', ...process.argv.slice(2)]);

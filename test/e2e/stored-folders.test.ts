// Each archive in test/fixtures holds simulated runs, with analysis folders as an earlier version finished them.
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { needs, PROJECT, runProgram, scratchFolder } from '../support/environment.js';
import { snapshot, tryGerald } from '../support/gerald.js';

const FIXTURES = join(PROJECT, 'test/fixtures');
const make = (out) => tryGerald(out, ['make'], { env: { GERALD_REPORTS: undefined } });

for (const archive of readdirSync(FIXTURES)) {
  needs('tar', 'bzip2')(`the folders of ${archive} open elsewhere, rebuild nothing, and can be built on`, () => {
    const folder = scratchFolder();
    runProgram('tar', ['-xjf', join(FIXTURES, archive)], { cwd: folder });
    expect(readdirSync(folder).length).toBeGreaterThan(2);
    for (const run of readdirSync(folder)) {
      const out = join(folder, run, 'out');
      const before = snapshot(out);
      const opened = make(out);
      expect({ name: run, ...opened }).toMatchObject({ name: run, status: 0, run: 0 });
      expect(opened.stderr).not.toMatch(/warning|retired/);
      expect(opened.upToDate).toBeGreaterThan(10);

      // These are made again from the stored reads, genomes, indexes and counts.
      const removed = Object.keys(before).filter((name) => /(sequence|eland_\w+|_align|ambiguous)\.txt$/.test(name));
      for (const name of removed) rmSync(join(out, name));
      expect(make(out).run).toBeGreaterThan(1);
      expect(snapshot(out)).toEqual(before);
    }
  });
}

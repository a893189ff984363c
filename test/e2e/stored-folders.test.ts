// Each archive in test/fixtures holds simulated runs, with analysis folders as an earlier version finished them.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { needs, PROJECT, runProgram, scratchFolder } from '../support/environment.js';
import { snapshot, tryGerald } from '../support/gerald.js';

const FIXTURES = join(PROJECT, 'test/fixtures');
const make = (out, ...words) => tryGerald(out, ['make', ...words]);

/** Later versions have corrected or added to these. Every other file must keep its bytes. */
const IMPROVED =
  /^(genomes|Stats|intermediate)\/|\.(bam|bai|gz|pdf|html?)$|filtered\.tsv$|_(discarded\.fa|preprocessing\.json)$|^(Summary\.xml|verdicts\.json|gerald_mqc\.json)$/;
const REMADE = /(sequence|eland_\w+|_align|ambiguous)\.txt$|^bam\//;
const unimproved = (files) => Object.fromEntries(Object.entries(files).filter(([name]) => !IMPROVED.test(name)));

for (const archive of readdirSync(FIXTURES)) {
  needs('tar', 'bzip2')(`the folders of ${archive} open elsewhere, lose no result, and can be built on`, () => {
    const folder = scratchFolder();
    runProgram('tar', ['-xjf', join(FIXTURES, archive)], { cwd: folder });
    expect(readdirSync(folder).length).toBeGreaterThan(2);
    for (const run of readdirSync(folder)) {
      const out = join(folder, run, 'out');
      const before = snapshot(out);
      const opened = make(out, '--explain');
      expect({ name: run, ...opened }).toMatchObject({ name: run, status: 0, failed: 0 });
      expect(opened.stderr).not.toMatch(/retired|kept aside/);
      const after = snapshot(out);
      expect(Object.keys(before).filter((name) => !(name in after))).toEqual([]);

      // Image analysis and base calling are redone only where their own results have been improved.
      const redone = opened.stdout.split('\n').filter((line) => /^(run +)?(images|calibration|calls) /.test(line));
      expect(redone.filter((line) => !/rule version|changed/.test(line))).toEqual([]);
      if (existsSync(join(out, 'Bustard')) && redone.length > 0) expect(redone.join()).toContain('rule version');
      else expect(unimproved(after)).toMatchObject(unimproved(before));
      expect(make(out).run).toBe(0);

      const removed = Object.keys(before).filter((name) => REMADE.test(name));
      for (const name of removed) rmSync(join(out, name));
      expect(make(out).run).toBeGreaterThan(1);
      expect(snapshot(out)).toEqual(after);
    }
  });
}

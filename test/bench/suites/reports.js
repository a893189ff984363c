import { existsSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { launchChromium, openPage } from '../../support/chromium.js';
import { emptyFolder, GERALD, measure, seconds, sideBySide, verdict, WORK } from '../measure.js';

function simulated(name, words, finish = () => {}) {
  const folder = join(WORK, name);
  if (!existsSync(join(folder, 'config.txt')))
    finish(folder, measure(emptyFolder(name), [GERALD, 'simulate', '.', ...words.split(' ')]));
  return folder;
}

function firstBuild(folder, reports) {
  rmSync(join(folder, reports), { recursive: true, force: true });
  return measure(
    folder,
    [GERALD, 'run', 'config.txt', `OUT_DIR=${reports}`, `REPORTS=${reports}`],
    /\n[1-9]\d* jobs run/,
  );
}

// One tile of real size stands for sixteen.
const lane = simulated('report-lane', '--lanes 1 --tiles 1 --clusters 100000 --genome-size 4000000', (folder) => {
  for (let tile = 2; tile <= 16; tile++) {
    for (const kind of ['seq', 'prb', 'qhg', 'sig2'])
      symlinkSync(
        `s_1_0001_${kind}.txt`,
        join(folder, `Data/Intensities/BaseCalls/s_1_${String(tile).padStart(4, '0')}_${kind}.txt`),
      );
  }
});
const [without, withReports] = sideBySide(
  3,
  () => firstBuild(lane, 'no'),
  () => firstBuild(lane, 'yes'),
);
verdict(
  'ELAND build of 1.6 M clusters, with reports over without',
  `${seconds(withReports)} and ${seconds(without)}`,
  withReports.seconds / without.seconds,
  '<=',
  1.5,
);

const flowCell = simulated('report-flow-cell', '--lanes 8 --tiles 330 --clusters 60 --spoil s_3_0170');
const whole = firstBuild(flowCell, 'yes');
const { outliers } = JSON.parse(readFileSync(join(flowCell, 'yes/verdicts.json'), 'utf8'));
if (outliers.join() !== 's_3_0170') throw new Error(`the outliers are "${outliers}", not the spoiled tile`);
const again = measure(flowCell, [GERALD, 'make', '-C', 'yes', 'BAD_TILES=s_3_0170'], /\n2 jobs run/);
verdict(
  'all pages of 8 x 330 tiles after BAD_TILES, over the first build',
  `${seconds(again)} and ${seconds(whole)}`,
  again.seconds / whole.seconds,
  '<=',
  0.3,
);

const browser = await launchChromium();
try {
  for (const name of ['report.html', 'Summary.htm', 'All.htm', 'Error.htm', 'Perfect.htm']) {
    const path = join(flowCell, 'yes', name);
    const times = [];
    for (let round = 0; round < 3; round++) {
      const { page, events } = await openPage(browser, path);
      times.push(
        await page.evaluate(
          'new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))',
        ),
      );
      if (events.length > 0) throw new Error(`${name}: ${events}`);
      await page.close();
    }
    const size = `${(statSync(path).size / 1e6).toFixed(1)} MB`;
    verdict(
      `${name} of 8 x 330 tiles, loaded and drawn in Chromium`,
      size,
      times.sort((a, b) => a - b)[1],
      '<=',
      2000,
      ' ms',
    );
  }
} finally {
  await browser.close();
}

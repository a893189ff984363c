import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect } from '@jest/globals';
import { launchChromium, openPage } from '../support/chromium.js';
import { needs, runProgram, scratchFolder, textOf } from '../support/environment.js';
import { CALLS, simulatedRun } from '../support/gerald.js';
import { reported, verdictsOf } from '../support/reports.js';

const PAGES = ['report.html', 'Summary.htm', 'IVC.htm', 'All.htm', 'Error.htm', 'Perfect.htm'];

let browser;
const open = async (...words) => openPage((browser ??= await launchChromium()), ...words);
afterAll(() => browser?.close());

needs('chromium')('the report shows where a run is bad, alone in a folder and with no network', async () => {
  const { out } = reported(
    simulatedRun('--lanes', '2', '--tiles', '4', '--paired', '--spoil', 's_2_0003'),
    'BAD_TILES=s_1_0004',
  );
  const alone = join(scratchFolder(), 'report.html');
  copyFileSync(join(out, 'report.html'), alone);
  const { page, events } = await open(alone);
  expect(await page.locator('.answer strong').innerText()).toBe('Lane 2 needs a check. Lane 1 is good.');
  expect(await page.locator('#bad-tiles').innerText()).toBe('BAD_TILES s_1_0004 s_2_0003');
  expect(await page.locator('nav a').allInnerTexts()).toEqual([
    'Overview',
    'Flow cell',
    'Outlier tiles',
    'By cycle',
    'Base composition',
    'Alignment',
    'Coverage',
    'Insert sizes',
    'Parameters',
  ]);

  const map = page.locator('#flow-cell figure', { hasText: 'Error rate' });
  const cells = await map
    .locator('.mark-rect.role-mark path')
    .evaluateAll((paths) => paths.map((path) => [path.textContent, path.getAttribute('fill')]));
  const isReddish = (fill) =>
    /^rgb\((\d+), (\d+)/
      .exec(fill)
      ?.slice(1)
      .reduce((red, green) => red - green) > 50;
  expect(cells).toHaveLength(8);
  expect(cells.filter(([, fill]) => isReddish(fill)).map(([tip]) => tip.split(':')[0])).toEqual(['s_2_0003']);
  expect(await map.locator('.mark-symbol.role-mark title').allTextContents()).toEqual([
    expect.stringMatching(/^s_2_0003/),
  ]);

  await page.getByRole('link', { name: 'Coverage' }).click();
  expect((await page.locator('#coverage h2').boundingBox()).y).toBeLessThan(100);
  for (const width of [1200, 400]) {
    await page.setViewportSize({ width, height: 900 });
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(width);
  }
  expect(events).toEqual([]);

  for (const [name, plots] of [
    ['IVC.htm', 10],
    ['All.htm', 7],
    ['Error.htm', 7],
    ['Perfect.htm', 7],
  ]) {
    const other = await open(join(out, name));
    expect([name, await other.page.locator('svg').count(), other.events]).toEqual([name, plots, []]);
  }
});

needs('chromium', 'xmllint')("users' names stay text in pages, XML and tables", async () => {
  const run = simulatedRun('--lanes', '1');
  const sample = `=1+1<script>alert("it's")</script>&amp;\nsecond line`;
  const [file, entry] = [`=<script>alert("1")\nit's.fa`, `=<script>alert("2")</script>'`];
  writeFileSync(join(run, file), textOf(run, 'genome.fa').replace('chr1', entry));
  writeFileSync(
    join(run, CALLS, 'config.xml'),
    textOf(run, CALLS, 'config.xml').replace('FC1', '<![CDATA[<script>"F]]>'),
  );
  const { out } = reported(run, '--SAMPLE', sample, '--ELAND_GENOME', file);

  for (const name of PAGES) {
    const { page, events } = await open(join(out, name));
    expect([name, await page.locator('script').count(), events]).toEqual([name, 0, []]);
    const texts = await page.locator('td, h1, svg text').allTextContents();
    if (name === 'report.html' || name === 'Summary.htm')
      expect(texts).toEqual(expect.arrayContaining([sample, file, expect.stringContaining('<script>"F')]));
    if (name === 'report.html') expect(texts).toContain(entry);
  }
  const xpath = (path, name) =>
    runProgram('xmllint', ['--xpath', `string(${path})`, join(out, name)]).replace(/\n$/, '');
  expect([xpath('//sample', 'Summary.xml'), xpath('//template', 'Summary.xml')]).toEqual([sample, file]);
  expect(xpath('/html/body/table[3]/tr[2]/td[2]', 'Summary.htm')).toBe(sample);
  expect(verdictsOf(out).lanes[0].sample).toBe(sample);

  const [[key, { sample_name }]] = Object.entries(JSON.parse(textOf(out, 'gerald_mqc.json')).data);
  expect(key).toMatch(/^\w+$/);
  expect(sample_name).not.toMatch(/^=|[<>"'\n]/);
  const { page } = await open(join(scratchFolder({ 'cell.html': `<p>${sample_name}</p>` }), 'cell.html'));
  expect(await page.locator('p').textContent()).toBe(sample);
});

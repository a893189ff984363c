import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import { needs, PROJECT, scratchFolder, textOf } from '../support/environment.js';
import { attempt } from '../support/gerald.js';
import { follow, PAGES } from '../support/manual.js';

needs('bash', 'make')("the README's commands run", () => {
  expect(follow('README.md')).toBeGreaterThan(3);
});

needs(
  'bash',
  'make',
  'samtools',
)("the tutorial's commands run, and print what it shows", () => {
  expect(follow('docs/tutorial.md')).toBeGreaterThan(12);
});

test('npm start builds a run from images to its report', () => {
  // Without its first half, which would compile the program from under the other suites.
  expect(JSON.parse(textOf(PROJECT, 'package.json')).scripts.start).toBe(
    'node scripts/compile.js && node scripts/demo.js',
  );
  const folder = scratchFolder();
  expect(attempt(process.execPath, folder, [join(PROJECT, 'scripts/demo.js')]).status).toBe(0);
  expect(existsSync(join(folder, 'demo/results/report.html'))).toBe(true);
});

test('each link in the manual leads to a file and a heading, and the README lists each page', () => {
  const anchorsOf = (path) =>
    [...textOf(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = PAGES.flatMap((page) =>
    [...textOf(PROJECT, page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([link, file, anchor]) => ({
      place: `${page} ${link}`,
      target: join(PROJECT, file ? join(dirname(page), file) : page),
      anchor,
    })),
  );
  expect(links.length).toBeGreaterThan(30);
  const broken = links.filter(
    ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect(broken.map(({ place }) => place)).toEqual([]);
  expect(PAGES.slice(1).filter((page) => !textOf(PROJECT, 'README.md').includes(`](${page})`))).toEqual([]);
});

test('there is an example of each analysis', async () => {
  const { ANALYSES } = await import('../../dist/rules/analyses/index.js');
  const examples = readdirSync(join(PROJECT, 'examples')).filter((name) => name.endsWith('.txt'));
  const shown = examples.flatMap(
    (name) => textOf(PROJECT, 'examples', name).match(/(?<=^(\d+:)?ANALYSIS )\w+/gm) ?? [],
  );
  expect(new Set(shown)).toEqual(new Set(['none', ...ANALYSES.flatMap(({ modes }) => Object.keys(modes))]));
});

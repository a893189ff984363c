// What the README and the tutorial show is done here, block by block, in an empty folder.
import { existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import { needs, PROJECT, scratchFolder, textOf } from '../support/environment.js';
import { attempt, GERALD } from '../support/gerald.js';

const PAGES = ['README.md', ...readdirSync(join(PROJECT, 'docs')).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);

function blocksOf(page) {
  return [...textOf(PROJECT, page).matchAll(/^```(\w*)\n([^]*?)^```$/gm)].map(([, kind, text]) => ({ kind, text }));
}

/** A `console` block has commands after `$`, each followed by lines that it must print. An `sh` block has only commands. */
function stepsOf({ kind, text }) {
  const steps = kind === 'console' ? text.split(/^\$ /m) : text.split('\n');
  return steps.filter(Boolean).map((step) => {
    const [command, ...shown] = step.trimEnd().split('\n');
    return { command, shown: shown.filter((line) => line !== '' && line !== '...') };
  });
}

/** Gives the number of commands that it ran. Any other block is a file, which its first line names. */
function follow(page) {
  const [folder, programs] = [scratchFolder(), scratchFolder()];
  symlinkSync(GERALD, join(programs, 'gerald'));
  const env = { PATH: [programs, process.env.PATH].join(delimiter), GERALD_REPORTS: undefined };
  let count = 0;
  for (const block of blocksOf(page)) {
    if (block.kind === '') writeFileSync(join(folder, /^# (\S+)\n/.exec(block.text)[1]), block.text);
    else
      for (const { command, shown } of stepsOf(block).filter((step) => !/^npm (start|test)\b/.test(step.command))) {
        const { status, stdout } = attempt('bash', folder, ['-ec', `exec 2>&1; ${command}`], { env });
        expect({ command, status, stdout }).toMatchObject({ status: 0 });
        for (const line of shown) expect(stdout).toContain(line);
        count++;
      }
  }
  return count;
}

needs('bash', 'make')("the README's commands run", () => {
  expect(follow('README.md')).toBeGreaterThan(3);
});

needs(
  'bash',
  'make',
  'samtools',
)("the tutorial's commands run, and print what it shows", () => {
  expect(follow('docs/tutorial.md')).toBeGreaterThan(15);
});

test('npm start builds a run from images to its report', () => {
  // Without its first half, which would compile the program from under the other suites.
  expect(JSON.parse(textOf(PROJECT, 'package.json')).scripts.start).toBe(
    'node scripts/compile.js && node scripts/demo.js',
  );
  const folder = scratchFolder();
  const env = { GERALD_REPORTS: undefined };
  expect(attempt(process.execPath, folder, [join(PROJECT, 'scripts/demo.js')], { env }).status).toBe(0);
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

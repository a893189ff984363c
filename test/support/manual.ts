// Does what a page of the manual shows, block by block, in an empty folder.
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect } from '@jest/globals';
import { PROJECT, scratchFolder, textOf } from './environment.js';
import { attempt, GERALD } from './gerald.js';

export const PAGES = [
  'README.md',
  ...readdirSync(join(PROJECT, 'docs'), { recursive: true }).map((name) => `docs/${name}`),
].filter((name) => name.endsWith('.md'));
export const GUIDES = PAGES.filter((page) => page.startsWith('docs/guides/'));
/** The programs that the guides call, beside gerald. */
export const GUIDES_NEED = ['bash', 'macs2', 'make', 'samtools'];

function blocksOf(page) {
  return [...textOf(PROJECT, page).matchAll(/^```(\w*)\n([^]*?)^```$/gm)].map(([, kind, text]) => ({ kind, text }));
}

/** A `console` block has commands after `$`, each followed by lines that it must print. An `sh` block has only commands. */
function stepsOf({ kind, text }) {
  const joined = text.replaceAll('\\\n', '');
  const steps = kind === 'console' ? joined.split(/^\$ /m) : joined.split('\n');
  return steps.filter(Boolean).map((step) => {
    const [command, ...shown] = step.trimEnd().split('\n');
    return { command, shown: shown.filter((line) => line !== '' && line !== '...') };
  });
}

function checkoutPrograms() {
  const programs = scratchFolder();
  symlinkSync(GERALD, join(programs, 'gerald'));
  return programs;
}

/**
 * Gives the number of commands that it ran. A `text` block is only shown. Any other block is a file, which a comment on
 * its first line names.
 */
export function follow(page, programs = checkoutPrograms()) {
  const folder = scratchFolder();
  const env = { PATH: [programs, process.env.PATH].join(delimiter) };
  let count = 0;
  for (const block of blocksOf(page).filter(({ kind }) => kind !== 'text')) {
    if (block.kind !== 'sh' && block.kind !== 'console') {
      const path = join(folder, /^(?:#|\/\/) (\S+)\n/.exec(block.text)[1]);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, block.text);
      continue;
    }
    for (const { command, shown } of stepsOf(block).filter(
      (step) => !/^npm (start|test|run|install)\b/.test(step.command),
    )) {
      const { status, stdout } = attempt('bash', folder, ['-ec', `exec 2>&1; ${command}`], { env });
      expect({ page, command, status, stdout }).toMatchObject({ status: 0 });
      for (const line of shown) expect(stdout).toContain(line);
      count++;
    }
  }
  return count;
}

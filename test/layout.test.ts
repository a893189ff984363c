import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import { PROJECT } from './support/environment.js';

test('no folder has more than 25 source files', () => {
  const folders = ['engine', 'configs', 'formats', 'stages', 'rules', 'cli'].flatMap((top) =>
    readdirSync(join(PROJECT, top), { recursive: true }).flatMap((path) =>
      path.endsWith('.ts') ? dirname(join(top, path)) : [],
    ),
  );
  expect(folders.length).toBeGreaterThan(300);
  expect([...new Set(folders)].filter((folder) => folders.filter((other) => other === folder).length > 25)).toEqual([]);
});

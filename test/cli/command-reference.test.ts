import { expect, test } from '@jest/globals';
import { commandReferencePage } from '../../dist/cli/arguments/command-reference.js';
import { COMMANDS } from '../../dist/cli/commands.js';
import { PROJECT, textOf } from '../support/environment.js';

test('the page of options is current; npm run docs renews it', () => {
  expect(textOf(PROJECT, 'docs/command-options.md')).toBe(commandReferencePage(COMMANDS));
});

test('every option has a meaning', () => {
  const bare = COMMANDS.flatMap(({ name, options }) =>
    Object.entries(options).flatMap(([flag, { describe, hidden }]) => (describe || hidden ? [] : `${name} --${flag}`)),
  );
  expect(bare).toEqual([]);
});

// The table of keys, for `gerald setup --help` and for docs/config-keys.md.
import { INERT_KEYS, KEYS, type Key } from '../configs/keys.js';

const entries = Object.entries<Key>(KEYS);

export function keyHelp(): string {
  const lines = entries
    .filter(([, key]) => !key.unsupported)
    .map(
      ([name, key]) =>
        `  ${key.perLane ? '[lanes:]' : ''}${name} <${key.type.description}>${key.default ? `  [default: ${key.default}]` : ''}\n      ${key.help}`,
    );
  return ['Config keys:', ...lines].join('\n');
}

export function keyReferencePage(): string {
  const row = ([name, key]: [string, Key]): string =>
    `| \`${name}\` | ${key.type.description} | ${key.default ? `\`${key.default}\`` : ''} | ${key.perLane ? 'yes' : ''} | ${key.classic ? 'yes' : ''} | ${key.help.replaceAll('*', '\\*')} |`;
  const rows = (unsupported: boolean): string[] => [
    '| Key | Value | Default | By lane | Plain variable | Meaning |',
    '| --- | --- | --- | --- | --- | --- |',
    ...entries.filter(([, key]) => (key.unsupported ?? false) === unsupported).map(row),
  ];
  return [
    '# Config keys',
    '',
    'Generated from `configs/keys.ts` by `npm run docs`. [The config language](config.md) has the syntax.',
    '',
    '"By lane" keys may be lane-qualified. The environment gives any key as `GERALD_<KEY>`, and a "plain variable" key under its own name too.',
    '',
    ...rows(false),
    '',
    '## Accepted, but not acted on',
    '',
    'These are checked, and get a notice.',
    '',
    ...rows(true),
    '',
    `So do these keys of the vendor's pipeline, with any value: ${INERT_KEYS.map((name) => `\`${name}\``).join(', ')}.`,
    '',
  ].join('\n');
}

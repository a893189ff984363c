// The table of keys, for `gerald setup --help` and for docs/config-keys.md.
import { INERT_KEYS, KEYS_BY_SUBJECT, type Key } from '../../configs/keys/index.js';

const subjects = Object.entries(KEYS_BY_SUBJECT);

export function keyHelp(): string {
  const lines = ([name, key]: [string, Key]): string[] => [
    `  ${key.perLane ? '[lanes:]' : ''}${name} <${key.type.description}>${key.default ? `  [default: ${key.default}]` : ''}`,
    `      ${key.help}`,
  ];
  const parts = subjects.map(([subject, keys]) => [`${subject}:`, ...Object.entries(keys).flatMap(lines)].join('\n'));
  return ['Config keys', ...parts].join('\n\n');
}

export function keyReferencePage(): string {
  const row = ([name, key]: [string, Key]): string =>
    `| \`${name}\` | ${markdownText(key.type.description)} | ${key.default ? `\`${key.default}\`` : ''} | ${key.perLane ? 'yes' : ''} | ${key.classic ? 'yes' : ''} | ${markdownText(key.help)} |`;
  return [
    '# Config keys',
    '',
    'Generated from `configs/keys/` by `npm run docs`. [The config file](config.md) has the syntax.',
    '',
    '"By lane" keys may be lane-qualified. The environment gives any key as `GERALD_<KEY>`, and a "plain variable" key under its own name too.',
    '',
    ...subjects.flatMap(([subject, keys]) => [
      `## ${subject}`,
      '',
      '| Key | Value | Default | By lane | Plain variable | Meaning |',
      '| --- | --- | --- | --- | --- | --- |',
      ...Object.entries(keys).map(row),
      '',
    ]),
    '## Accepted, but not acted on',
    '',
    `These keys of the vendor's pipeline take any value, and get a notice: ${INERT_KEYS.map((name) => `\`${name}\``).join(', ')}.`,
    '',
  ].join('\n');
}

export function markdownText(text: string): string {
  return text.replace(/[*|<]|(?<!\w)_/g, '\\$&');
}

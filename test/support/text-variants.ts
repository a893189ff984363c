import { gzipSync } from 'node:zlib';

/** The ways in which editors, systems and pasting change a text file without changing its meaning. */
export function textVariants(text) {
  const wide = Buffer.from(`\ufeff${text}`, 'utf16le');
  const middle = Math.floor(text.length / 2);
  return Object.entries({
    'byte-order mark': `\ufeff${text}`,
    'UTF-16': wide,
    'big-endian UTF-16': Buffer.from(wide).swap16(),
    CRLF: text.replaceAll('\n', '\r\n'),
    CR: text.replaceAll('\n', '\r'),
    'no final newline': text.slice(0, -1),
    'blank lines': `\n${text.replaceAll('\n', '\n \n')}\t\n`,
    'trailing space': text.replaceAll('\n', ' \t\n'),
    tabs: text.replaceAll(' ', '\t'),
    'no-break spaces': text.replaceAll(' ', '\u00a0'),
    'concatenated gzip': Buffer.concat([gzipSync(text.slice(0, middle)), gzipSync(text.slice(middle))]),
  });
}

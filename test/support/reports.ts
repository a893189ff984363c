import { XMLParser } from 'fast-xml-parser';
import { linesOf, textOf } from './environment.js';
import { gerald } from './gerald.js';

/** Builds a simulated run into `out/`, with reports. */
export function reported(run, ...words) {
  return { ...gerald(run, 'run', 'config.txt', 'OUT_DIR=out', ...words), out: `${run}/out` };
}

export function verdictsOf(folder) {
  return JSON.parse(textOf(folder, 'verdicts.json'));
}

const plain = (html) =>
  html
    .replace(/<[^>]*>/g, '')
    .replaceAll('&#39;', "'")
    .replaceAll('&gt;', '>')
    .trim();

/** The rows of each table of a Summary.htm, ours or the vendor's, by the heading above it. */
export function summaryTables(...path) {
  const titled = textOf(...path).matchAll(/<h2[^>]*>((?:(?!<h2).)*?)<\/h2>(?:<\/a>)?\s*<table[^>]*>(.*?)<\/table>/gs);
  const cells = (row) => [...row.matchAll(/<td[^>]*>(.*?)<\/td>/gs)].map(([, cell]) => plain(cell));
  return Object.fromEntries(
    [...titled].map(([, title, table]) => [plain(title), table.split('</tr>').slice(0, -1).map(cells)]),
  );
}

export function summaryXml(...path) {
  const isArray = (name) => ['Lane', 'Read', 'Tile'].includes(name);
  return new XMLParser({ parseTagValue: false, isArray }).parse(textOf(...path)).Summary;
}

export function chromosomesOf(...path) {
  const entries = linesOf(...path)
    .join(' ')
    .split('>')
    .slice(1)
    .map((entry) => entry.split(' '));
  return Object.fromEntries(entries.map(([name, ...lines]) => [name, lines.join('')]));
}

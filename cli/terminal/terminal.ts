import { isAbsolute, relative } from 'node:path';
import { formatDiagnostic, type Diagnostic } from '../../configs/language/diagnostics.js';
import { UsageError } from '../arguments/usage-error.js';

const MOST_DIAGNOSTICS = 100;
/** The columns that a summary may take. */
export const WIDTH = 80;

/** File names and messages may hold control characters, which a terminal would obey. */
export function harmless(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]/gu, '?');
}

export function say(text: string): void {
  process.stdout.write(`${harmless(text)}\n`);
}

export function warn(text: string): void {
  process.stderr.write(`${harmless(text)}\n`);
}

/** Prints them, then stops if any is an error. */
export function reportDiagnostics(diagnostics: readonly Diagnostic[]): void {
  // Past so many, the file is most likely no config at all. Errors are then the ones to see.
  const isFlood = diagnostics.length > MOST_DIAGNOSTICS;
  const ranked = isFlood
    ? diagnostics.toSorted((a, b) => +(b.severity === 'error') - +(a.severity === 'error'))
    : diagnostics;
  for (const diagnostic of ranked.slice(0, MOST_DIAGNOSTICS)) warn(formatDiagnostic(diagnostic));
  if (isFlood) warn(`gerald: ${diagnostics.length - MOST_DIAGNOSTICS} more messages are left out`);
  const errors = diagnostics.filter(({ severity }) => severity === 'error').length;
  if (errors > 0) throw new UsageError(`${counted(errors, 'error')} in the config; nothing was written`);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Relative, if it is at or below the working folder. */
export function shownPath(path: string): string {
  const near = isAbsolute(path) ? relative('.', path) : path;
  return near.startsWith('..') ? path : near || '.';
}

export function duration(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  if (milliseconds < 9950) return `${(milliseconds / 1000).toFixed(milliseconds < 995 ? 2 : 1)} s`;
  if (seconds < 60) return `${seconds} s`;
  return seconds < 3600
    ? `${Math.floor(seconds / 60)} min ${seconds % 60} s`
    : `${Math.floor(seconds / 3600)} h ${Math.floor(seconds / 60) % 60} min`;
}

/** Rows as columns, each as wide as its widest cell. */
export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

/** Breaks lines at spaces. Later parts of a line are indented, and a word that is too long stays whole. */
export function wrapped(text: string, width: number): string {
  const breakLine = (line: string): string => {
    const parts: string[] = [];
    for (const word of line.split(/(?<=\S) /)) {
      if (parts.length > 0 && parts.at(-1)!.length + word.length < width) parts[parts.length - 1] += ` ${word}`;
      else parts.push(parts.length > 0 ? `    ${word}` : word);
    }
    return parts.join('\n');
  };
  return text.split('\n').map(breakLine).join('\n');
}

export function byteSize(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? counted(bytes, 'byte') : `${(bytes / 1024 ** power).toFixed(1)} ${'kMGT'[power - 1]}B`;
}

import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { test } from '@jest/globals';

export const PROJECT = resolve(fileURLToPath(import.meta.url), '../../..');
export const SHARED = resolve(PROJECT, '../shared');
export const DATA = join(SHARED, 'data');

function isPresent(need) {
  if (need === 'shared') return existsSync(DATA);
  if (need.startsWith('/')) return existsSync(need);
  return process.env.PATH.split(delimiter).some((folder) => existsSync(join(folder, need)));
}

/** `test`, for a test that needs programs, files, or the real data ('shared'). Without them it is skipped, but fails in CI. */
export function needs(...needed) {
  const missing = needed.filter((need) => !isPresent(need)).map((need) => (need === 'shared' ? '../shared' : need));
  if (missing.length === 0) return test;
  const reason = `needs ${missing.join(' and ')}`;
  return (name) => {
    if (process.env.CI === 'true') return test(name, () => Promise.reject(new Error(reason)));
    process.stderr.write(`skipped, ${reason}: ${name}\n`);
    return test.skip(`${name} (${reason})`, () => {});
  };
}

/** A new folder holding these files. */
export function scratchFolder(files = {}) {
  const folder = mkdtempSync(join(process.env.TEST_SCRATCH, 'case-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function scratchFile(content, name = 'file.txt') {
  return join(scratchFolder({ [name]: content }), name);
}

/** The output of a program that must succeed. */
export function runProgram(program, words, options = {}) {
  const result = spawnSync(program, words, { encoding: 'utf8', maxBuffer: 1 << 30, ...options });
  if (result.status !== 0) throw new Error(`${program} failed: ${result.error ?? result.stderr}`);
  return result.stdout;
}

export function textOf(...parts) {
  const bytes = readFileSync(join(...parts));
  return (bytes[0] === 0x1f ? gunzipSync(bytes) : bytes).toString();
}

export function linesOf(...parts) {
  return textOf(...parts)
    .split('\n')
    .slice(0, -1);
}

export function rowsOf(...parts) {
  return linesOf(...parts).map((line) => line.split('\t'));
}

export function fastqOf(...parts) {
  const lines = linesOf(...parts);
  return Array.from({ length: lines.length / 4 }, (_, read) => ({
    name: lines[4 * read].slice(1),
    bases: lines[4 * read + 1],
    qualities: lines[4 * read + 3],
  }));
}

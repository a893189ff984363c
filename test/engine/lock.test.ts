import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { takeLock } from '../../engine/system/lock.js';
import { scratchFolder } from '../support/environment.js';

const take = (folder) => takeLock(folder, () => {});

/** A lock that was never released, with some of what it says of its holder replaced. */
function leftBehind(changes) {
  const folder = join(scratchFolder(), '.gerald');
  take(folder);
  const file = join(folder, 'lock', readdirSync(join(folder, 'lock'))[0]);
  writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, 'utf8')), ...changes }));
  return { folder, file };
}

test('it names its holder, and leaves nothing once released', () => {
  const folder = join(scratchFolder(), '.gerald');
  const lock = take(folder);
  expect(() => take(folder)).toThrow(`process ${process.pid} on ${hostname()}`);
  lock.release();
  expect(readdirSync(folder)).toEqual([]);
});

test('it clears itself if the holder is dead, or its pid has gone to another process', () => {
  expect(() => take(leftBehind({ pid: spawnSync('true').pid }).folder).release()).not.toThrow();
  expect(() => take(leftBehind({ startTick: '1' }).folder).release()).not.toThrow();
});

test('a holder on another host counts until its heartbeat stops', () => {
  const { folder, file } = leftBehind({ host: 'node17' });
  expect(() => take(folder)).toThrow('on node17');
  utimesSync(file, new Date(Date.now() - 180_000), new Date(Date.now() - 180_000));
  expect(() => take(folder).release()).not.toThrow();
});

test('a copy of a locked folder is not locked', () => {
  const copy = join(scratchFolder(), '.gerald');
  cpSync(leftBehind({}).folder, copy, { recursive: true });
  expect(() => take(copy).release()).not.toThrow();
});

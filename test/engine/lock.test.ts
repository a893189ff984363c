import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { takeLock } from '../../engine/system/lock.js';
import { needs, PROJECT, runProgram, scratchFolder, textOf } from '../support/environment.js';
import { start } from '../support/gerald.js';

const take = (folder) => takeLock(folder, () => {});

const AS_ROOT = process.getuid() === 0 ? [] : ['to be run by root'];
/** The words for Node that run this code with `takeLock` and `fs` at hand. */
const program = (code) => [
  '--input-type=module',
  '-e',
  `import fs from 'node:fs'; import { takeLock } from '${PROJECT}/dist/engine/system/lock.js'; ${code}`,
];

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

test('a live lock holds whatever inode its folder seems to have, and under whatever path', () => {
  expect(() => take(leftBehind({ inode: '7' }).folder)).toThrow('is locked');
  expect(() => take(leftBehind({ inode: '7', folder: undefined }).folder)).toThrow('is locked');
  expect(() => take(leftBehind({ host: 'node17', folder: '/mounted/elsewhere' }).folder)).toThrow('on node17');
  const { folder, file } = leftBehind({});
  const otherPath = join(scratchFolder(), 'mount');
  symlinkSync(folder, otherPath);
  writeFileSync(file, JSON.stringify({ ...JSON.parse(textOf(file)), folder: otherPath }));
  expect(() => take(folder)).toThrow('is locked');
});

test('gerald 0.1.0 cannot rename its folder onto our lock, and finds in it what makes it wait', () => {
  const { folder, file } = leftBehind({});
  const prepared = scratchFolder({ claim: '{}' });
  expect(() => renameSync(prepared, join(folder, 'lock'))).toThrow(/ENOTEMPTY|EEXIST/);
  const inode = String(statSync(folder, { bigint: true }).ino);
  expect(JSON.parse(textOf(file))).toMatchObject({ version: 1, inode, pid: process.pid, host: hostname() });
});

test('a holder whose claim was cleared knows at once, and leaves the next holder alone', () => {
  const folder = scratchFolder();
  let losses = 0;
  const lock = takeLock(folder, () => losses++);
  expect(lock.isHeld()).toBe(true);
  rmSync(join(folder, 'lock'), { recursive: true });
  const next = take(folder);
  expect([lock.isHeld(), lock.isHeld(), losses]).toEqual([false, false, 1]);
  lock.release();
  expect(next.isHeld()).toBe(true);
});

test('what is no claim does not lock', () => {
  expect(
    take(scratchFolder({ 'lock/empty': '', 'lock/torn': '{"ver', 'lock/odd': 'null', 'lock/a/b': '' })).isHeld(),
  ).toBe(true);
});

test('processes that contend never hold it together', async () => {
  const folder = scratchFolder({ turns: '' });
  const code = `for (let turns = 0; turns < 40; ) {
    let lock;
    try { lock = takeLock('.gerald', () => {}); } catch (error) { if (error.kind === 'locked') continue; throw error; }
    fs.appendFileSync('turns', '(');
    await new Promise((resolve) => setTimeout(resolve, 1));
    fs.appendFileSync('turns', ')');
    lock.release();
    turns++;
  }`;
  const results = await Promise.all([1, 2, 3].map(() => start(folder, program(code), process.execPath).ended));
  expect(results.map(({ stderr }) => stderr)).toEqual(['', '', '']);
  expect(textOf(folder, 'turns')).toBe('()'.repeat(120));
});

needs(...AS_ROOT)("a colleague is kept out by a live lock, and clears a dead one, also gerald 0.1.0's", () => {
  const folder = scratchFolder();
  chownSync(folder, 0, 3000);
  chmodSync(folder, 0o775);
  // The scratch folder's parents are root's own, so the colleagues use relative paths.
  const as = (user, code) =>
    runProgram(
      process.execPath,
      program(
        `process.umask(0o077); process.setgroups([3000]); process.setgid(${user}); process.setuid(${user}); ${code}`,
      ),
      { cwd: folder },
    );
  const TRY = `try { takeLock('.gerald', () => {}); console.log('taken'); } catch (error) { console.log(error.message); }`;
  expect(as(2001, TRY)).toBe('taken\n');
  expect(as(2002, TRY)).toBe('taken\n');
  const lock = join(folder, '.gerald/lock');
  chownSync(lock, 2002, 2002);
  chmodSync(lock, 0o755);
  expect(as(2001, TRY)).toBe('taken\n');
  take(join(folder, '.gerald'));
  expect(as(2002, TRY)).toContain(`is locked by`);
});

needs('unshare', ...AS_ROOT)('it can be taken on a full disk, and still keeps others out', () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'disk'));
  const code = `const first = takeLock('disk', () => {});
    try { takeLock('disk', () => {}); } catch (error) { console.log(error.kind, first.isHeld()); }
    first.release();
    console.log(fs.readdirSync('disk').join());`;
  const script = 'mount -t tmpfs -o size=4k tmpfs disk && echo >disk/fill && exec "$@"';
  const words = ['--mount', 'sh', '-c', script, 'sh', process.execPath, ...program(code)];
  expect(runProgram('unshare', words, { cwd: folder })).toBe('locked true\nfill\n');
});

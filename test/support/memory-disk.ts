import { createHash } from 'node:crypto';

const TICK = 10;

/** Files in memory, with a clock that moves only when someone sleeps or advances it. */
export class MemoryFiles {
  files = new Map();
  time = 1_000_000;
  clock = { now: () => this.time, sleep: async (milliseconds) => void (this.time += milliseconds) };

  /** Stamps have the coarse ticks of a real file system. */
  get tick() {
    return Math.floor(this.time / TICK) * TICK + 0.5;
  }

  put(path, text) {
    this.files.set(path, { text, modified: this.tick, changed: this.tick });
  }

  get(path) {
    return this.files.get(path)?.text;
  }

  /** Everything outside the engine's own folder. */
  visible() {
    const entries = [...this.files].filter(([path]) => !path.startsWith('.gerald/'));
    return Object.fromEntries(entries.map(([path, { text }]) => [path, text]).sort());
  }
}

export function digestOf(text) {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

/** One process's view of the files. After `writesLeft` writes it acts as if the process had been killed. */
export class MemoryDisk {
  root = '/root';
  writesLeft = Infinity;
  failure = new Error('killed');
  hashed = [];
  stamped = [];

  constructor(public store) {}

  relative(path) {
    return path.replace(`${this.root}/`, '');
  }

  writing() {
    if (--this.writesLeft < 0) throw this.failure;
  }

  existing(path) {
    const file = this.store.files.get(this.relative(path));
    if (!file) throw Object.assign(new Error(`no such file: ${path}`), { code: 'ENOENT' });
    return file;
  }

  stamp(path) {
    this.stamped.push(path);
    const file = this.store.files.get(this.relative(path));
    return file ? { size: file.text.length, modified: file.modified, changed: file.changed } : null;
  }

  async digest(path) {
    this.hashed.push(path);
    return digestOf(this.existing(path).text);
  }

  read(path) {
    return this.store.files.has(path) ? Buffer.from(this.store.get(path)) : null;
  }

  write(path, text) {
    this.writing();
    this.store.put(this.relative(path), text);
  }

  append(path, text) {
    // The write that a kill interrupts is torn.
    if (this.writesLeft === 0) this.store.put(path, this.store.get(path) + text.slice(0, text.length / 2));
    this.write(path, this.store.get(path) + text);
  }

  move(from, to) {
    this.writing();
    this.store.files.set(to, { ...this.existing(from), changed: this.store.tick });
    this.store.files.delete(this.relative(from));
  }

  backdate(path) {
    this.existing(path).modified -= TICK;
  }

  remove(path) {
    this.writing();
    const target = this.relative(path);
    for (const name of this.store.files.keys()) {
      if (name === target || name.startsWith(`${target}/`)) this.store.files.delete(name);
    }
  }

  async gzip(from, to) {
    this.write(to, `gzip:${this.existing(from).text}`);
  }

  async gunzip(from, to) {
    this.write(to, this.existing(from).text.replace(/^gzip:/, ''));
  }

  list(folder) {
    const prefix = folder === '.' ? '' : folder;
    const below = [...this.store.files.keys()].filter((path) => path.startsWith(prefix));
    return [...new Set(below.map((path) => /^[^/]*\/?/.exec(path.slice(prefix.length))[0]))];
  }

  removeIfEmpty() {}

  makeFolder() {}

  lock() {
    return { release() {} };
  }
}

import { closeSync, openSync, rmSync } from 'node:fs';
import { constants } from 'node:zlib';
import { FileWriter } from './file-writer.js';

/**
 * Writes a file as the name says: `.gz`, `.bz2` or plain. These files are huge, so gzip is at its fastest; and unless
 * the numbers repeat, it does not look for matches, which takes half the time for 4% more bytes.
 */
export async function writeCompressedByName(
  path: string,
  write: (file: FileWriter) => void,
  numbersRepeat = false,
): Promise<void> {
  const gzip = { level: 1, strategy: numbersRepeat ? constants.Z_DEFAULT_STRATEGY : constants.Z_HUFFMAN_ONLY };
  if (!path.endsWith('.bz2')) return FileWriter.to([path], write, path.endsWith('.gz') ? { gzip } : {});
  const plain = `${path}.plain`;
  try {
    await FileWriter.to([plain], write);
    await bzip2File(plain, path);
  } finally {
    rmSync(plain, { force: true });
  }
}

/** Needs the system's bzip2: npm has no good writer. */
export async function bzip2File(from: string, to: string): Promise<void> {
  const { execa } = await import('execa');
  const [input, output] = [openSync(from, 'r'), openSync(to, 'w')];
  try {
    // execa's types know only the descriptors up to 9.
    const result = await execa('bzip2', ['-c'], { stdio: [input as 0, output as 1, 'pipe'], reject: false });
    if (result.failed)
      throw new Error(result.code === 'ENOENT' ? 'the program bzip2 was not found' : `bzip2 failed: ${result.stderr}`);
  } finally {
    closeSync(input);
    closeSync(output);
  }
}

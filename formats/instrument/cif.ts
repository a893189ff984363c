// `.cif`, little-endian: `CIF`, version 1, bytes a value, first cycle (2 bytes), cycles (2), clusters (4), and then signed
// integers by cycle, channel and cluster.
import { InputError } from '../io/input-error.js';
import { unpackedStart } from '../io/unpacked-size.js';
import { readWhole } from '../io/whole-file.js';

const HEADER_BYTES = 13;

export interface CifHeader {
  /** Counted from 1. */
  readonly firstCycle: number;
  readonly cycles: number;
}

function headerOf(bytes: Buffer): CifHeader | undefined {
  if (bytes.length < HEADER_BYTES || bytes.toString('latin1', 0, 4) !== 'CIF\x01' || ![1, 2, 4].includes(bytes[4]))
    return undefined;
  return { firstCycle: Math.max(1, bytes.readUInt16LE(5)), cycles: bytes.readUInt16LE(7) };
}

/** Undefined for a damaged file, which is left to fail the job that reads it. Only a bzip2 file is read whole. */
export async function readCifHeader(path: string): Promise<CifHeader | undefined> {
  return headerOf(unpackedStart(path)) ?? readWhole(path).then(headerOf, () => undefined);
}

/** Each cycle's values, indexed by 4 * cluster + channel. */
export async function readCifCycles(path: string): Promise<Float32Array[]> {
  const bytes = await readWhole(path);
  const cycles = headerOf(bytes)?.cycles;
  if (cycles === undefined) throw new InputError(path, undefined, 'this is not a CIF file of version 1');
  const size = bytes[4];
  const count = bytes.readUInt32LE(9);
  if (bytes.length !== HEADER_BYTES + 4 * cycles * count * size) {
    throw new InputError(
      path,
      undefined,
      `its size does not fit ${count} clusters and ${cycles} cycles; it seems to be truncated`,
    );
  }
  const body = new Uint8Array(bytes.subarray(HEADER_BYTES)).buffer;
  const numbers = size === 1 ? new Int8Array(body) : size === 2 ? new Int16Array(body) : new Int32Array(body);
  return Array.from({ length: cycles }, (_, cycle) => {
    const values = new Float32Array(4 * count);
    for (let index = 0; index < values.length; index++)
      values[index] = numbers[(4 * cycle + (index & 3)) * count + (index >> 2)];
    return values;
  });
}

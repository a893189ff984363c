import { readFileSync, writeFileSync } from 'node:fs';
import { expect } from '@jest/globals';
import fc from 'fast-check';

const PIECES = ['', '\n', '\0', ',', ';', '"', '[', '#', '-', '<', '9999999999', '\xff\xff\xff\x7f', '\x1f\x8b'];
const edits = fc.array(
  fc.record({
    place: fc.oneof(fc.nat(100), fc.nat(1 << 20)),
    removed: fc.constantFrom(0, 1, 1, 4, 4, 30, Infinity),
    added: fc.oneof(
      fc.constantFrom(...PIECES),
      fc.string({ unit: fc.nat(255).map((code) => String.fromCharCode(code)), maxLength: 4 }),
    ),
  }),
  { minLength: 1, maxLength: 3 },
);

/** Damages a file in many seeded ways, and mends it. Each time, `read` must succeed or name a file below `folder`. */
export async function readDamaged(path, folder, read, runs = 200) {
  const whole = readFileSync(path, 'latin1');
  await read();
  let refused = 0;
  const attempt = async (changes) => {
    let text = whole;
    for (const { place, removed, added } of changes) {
      const at = place % (text.length + 1);
      text = text.slice(0, at) + added + text.slice(at + removed);
    }
    writeFileSync(path, text, 'latin1');
    try {
      await read();
    } catch (error) {
      if (error.name !== 'InputError' || !error.message.startsWith(folder)) throw error;
      refused++;
    }
  };
  await fc.assert(fc.asyncProperty(edits, attempt), { seed: 16, numRuns: Number(process.env.FUZZ_RUNS ?? runs) });
  writeFileSync(path, whole, 'latin1');
  expect(refused).toBeGreaterThan(0);
}

import { expect, test } from '@jest/globals';
import { ReadDecoder } from '../../stages/base-calling/read-decoder.js';
import { BEHIND, TERMS } from '../../stages/base-calling/response-model.js';
import { createDecoder } from '../../stages/base-calling/vector-decoder.js';
import { findMaxima, plainMaxima } from '../../stages/image-analysis/maxima.js';
import { Random } from '../../stages/simulation/random.js';

test.each([
  [2, 2, 59, 38],
  [7, 5, 8, 30],
  [10, 20, 47, 21],
])('the kernel finds the maxima that the plain search does, in %i,%i to %i,%i', (...region) => {
  const random = new Random(1);
  for (const levels of [2, 65536]) {
    const image = { width: 61, height: 40, pixels: new Uint16Array(61 * 40).map(() => random.below(levels)) };
    const found = findMaxima(image, region, 5 * levels);
    expect([...found]).toEqual([...plainMaxima(image, region, 5 * levels)]);
    expect(Object.prototype.toString.call(found.buffer)).toContain('Shared');
    if (region[0] === 2) expect(found.length).toBeGreaterThan(100);
  }
});

test.each([1, 2, 3, 7, 30])('the vector decoder agrees with the plain one on reads of %i cycles', (cycles) => {
  const random = new Random(cycles);
  const responses = new Float64Array(4 * TERMS * cycles).map(
    (_, at) => ((at >> 2) % TERMS === 4 * BEHIND + (at & 3) ? 3 : 0) + 0.3 * random.normal(),
  );
  const model = {
    cycles,
    responses,
    precisions: new Float64Array(16 * cycles).map((_, at) => ((at & 15) % 5 ? 0.1 : 1)),
  };
  const decoders = [createDecoder(model), new ReadDecoder(model)];
  expect(decoders[0].constructor).not.toBe(ReadDecoder);
  for (let read = 0; read < 20; read++) {
    const values = new Float32Array(4 * cycles).map((_, at) => (at >> 2 === 5 ? 0 : 3 * random.uniform()));
    const start = new Uint8Array(cycles).map(() => random.below(4));
    const [vector, plain] = decoders.map((decoder) => {
      const bases = start.slice();
      decoder.decode(values, bases, 0, 1);
      return { bases: [...bases], numbers: [decoder.brightness, decoder.misfit, ...decoder.marginals] };
    });
    expect(vector).toEqual({ bases: plain.bases, numbers: plain.numbers.map((number) => expect.closeTo(number, 2)) });
  }
});

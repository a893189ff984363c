// Jest's sandbox looks each global up through a hook, so a loop that calls `Math.imul` runs many times slower there than
// in the product. Constants of the same names are found before the hook is.
import { runInContext } from 'node:vm';
import { TestEnvironment } from 'jest-environment-node';

const NAMES = `Array, Boolean, Buffer, DataView, Float32Array, Float64Array, Int16Array, Int32Array, Map, Math, Number, Object,
  Set, String, Uint8Array, Uint16Array, Uint32Array`;

export default class QuickGlobals extends TestEnvironment {
  async setup() {
    await super.setup();
    runInContext(`const { ${NAMES} } = globalThis;`, this.getVmContext());
  }
}

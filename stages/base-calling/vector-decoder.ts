import { ThreadKernel } from '../../formats/io/kernels.js';
import { ReadDecoder } from './read-decoder.js';
import { BACKGROUND, BEHIND, TERMS, type ResponseModel } from './response-model.js';

const GROUPS = BACKGROUND / 4;

interface Kernel {
  setModel(...numbers: number[]): void;
  setRead(...addresses: number[]): void;
  gatherEvidence(): number;
  addToField(row: number, sign: number): void;
  findMarginals(brightness: number): void;
}

const kernel = new ThreadKernel<Kernel>('stages/base-calling/kernels/read-decoder');

/** The fastest decoder there is. They share one memory, so only the latest in a thread may be used. */
export function createDecoder(model: ResponseModel): ReadDecoder {
  const size = 4 * model.cycles;
  const loaded = kernel.withRoom(4 * size * (size + 4 * GROUPS + 32));
  if (!loaded) return new ReadDecoder(model);
  let address = 0;
  return new VectorDecoder(model, loaded.exports, (length) =>
    new Float32Array(loaded.buffer, (address += 4 * length) - 4 * length, length).fill(0),
  );
}

class VectorDecoder extends ReadDecoder {
  readonly #bases: Uint8Array;

  constructor(
    model: ResponseModel,
    private readonly kernel: Kernel,
    allocate: (length: number) => Float32Array,
  ) {
    super(model, allocate);
    const size = 4 * model.cycles;
    const [responses, precisions, diagonal, bases] = [4 * GROUPS * size, 4 * size, size, size].map(allocate);
    for (let at = 0; at < responses.length; at++) {
      const [cycle, group] = [Math.floor(at / 16 / GROUPS), (at >> 4) % GROUPS];
      responses[at] = model.responses[4 * (cycle * TERMS + 4 * group + (at & 3)) + ((at >> 2) & 3)];
    }
    precisions.set(model.precisions);
    for (let row = 0; row < size; row++) diagonal[row] = this.coupling[row * size + row];
    this.#bases = new Uint8Array(bases.buffer, bases.byteOffset, model.cycles);
    const addresses = (...arrays: Float32Array[]): number[] => arrays.map(({ byteOffset }) => byteOffset);
    kernel.setModel(model.cycles, BEHIND, GROUPS, ...addresses(responses, precisions, this.coupling, diagonal));
    kernel.setRead(
      ...addresses(
        this.centred,
        this.evidence,
        this.field,
        this.own,
        this.forward,
        this.backward,
        this.marginals,
        bases,
      ),
    );
  }

  protected override gatherEvidence(): number {
    return this.kernel.gatherEvidence();
  }

  protected override addToField(row: number, sign: number): void {
    this.kernel.addToField(row, sign);
  }

  protected override findMarginals(bases: Uint8Array, first: number): void {
    for (let position = 0; position < this.#bases.length; position++) this.#bases[position] = bases[first + position];
    this.kernel.findMarginals(this.brightness);
  }
}

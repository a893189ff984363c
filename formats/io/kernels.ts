// Loads the WebAssembly kernels. Each has a plain version, for when it cannot get its memory.
import { readFileSync } from 'node:fs';

const PAGE_BYTES = 1 << 16;
const compiled = new Map<string, WebAssembly.Module>();

/** Undefined if there is no room. Each memory reserves 10 GB of addresses; under `ulimit -v`, only its own size. */
export function kernelMemory(bytes: number): WebAssembly.Memory | undefined {
  const pages = Math.ceil(bytes / PAGE_BYTES) + 1;
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
  } catch {
    return undefined;
  }
}

/** `name` is its source's path, without the ending. Tests run this module uncompiled, from outside `dist/`. */
export function instantiate<Exports>(name: string, memory: WebAssembly.Memory, imports: object = {}): Exports {
  const dist = import.meta.url.endsWith('.ts') ? '../../dist' : '../..';
  if (!compiled.has(name))
    compiled.set(name, new WebAssembly.Module(readFileSync(new URL(`${dist}/${name}.wasm`, import.meta.url))));
  return new WebAssembly.Instance(compiled.get(name)!, { env: { memory }, ...imports }).exports as Exports;
}

/** A kernel with scratch memory that one thread uses again and again. */
export class ThreadKernel<Exports> {
  #loaded: { exports: Exports; buffer: ArrayBufferLike } | undefined;
  #isDenied = false;

  constructor(private readonly name: string) {}

  withRoom(bytes: number): { exports: Exports; buffer: ArrayBufferLike } | undefined {
    if (this.#isDenied || (this.#loaded && this.#loaded.buffer.byteLength >= bytes)) return this.#loaded;
    const memory = kernelMemory(bytes);
    this.#isDenied = !memory;
    return (this.#loaded = memory && { exports: instantiate<Exports>(this.name, memory), buffer: memory.buffer });
  }
}

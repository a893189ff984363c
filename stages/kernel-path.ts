import { fileURLToPath } from 'node:url';

/** A compiled kernel, by its source's path in `stages/`. Tests run this module uncompiled, from outside `dist/`. */
export function kernelPath(name: string): string {
  const stages = import.meta.url.endsWith('.ts') ? '../dist/stages' : '.';
  return fileURLToPath(new URL(`${stages}/${name}.wasm`, import.meta.url));
}

import { createRequire } from 'node:module';

export function software(): string {
  return `gerald ${(createRequire(import.meta.url)('../../../package.json') as { version: string }).version}`;
}

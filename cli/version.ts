import { readFileSync } from 'node:fs';

/** This file and the bundled command line both lie two folders below the package's root, so one path serves both. */
export const PACKAGE_ROOT = new URL('../../', import.meta.url);

export function productVersion(): string {
  return (JSON.parse(readFileSync(new URL('package.json', PACKAGE_ROOT), 'utf8')) as { version: string }).version;
}

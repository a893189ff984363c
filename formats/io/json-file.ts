// Our small stored formats: one line of JSON, with a version.
import { readFileSync, writeFileSync } from 'node:fs';
import { InputError } from './input-error.js';

export function writeJsonFile(path: string, version: number, content: object): void {
  writeFileSync(path, `${JSON.stringify({ version, ...content })}\n`);
}

export function readJsonFile<Content>(path: string, version: number): Content {
  const content = JSON.parse(readFileSync(path, 'utf8')) as Content & { version: number };
  if (content.version !== version)
    throw new InputError(path, undefined, `this is not version ${version} of the format`);
  return content;
}

// The five copies of copy-rules.mjs. If a tile begins with "timed", the first adds the time at which it started.
import { readFileSync, writeFileSync } from 'node:fs';
import { rules as copies } from './copy-rules.mjs';

function run({ inputs, outputs }) {
  const [startedAt, text] = [Date.now(), readFileSync(inputs[0], 'utf8')];
  writeFileSync(outputs[0], text.startsWith('timed') ? `${text}${startedAt}\n` : text);
}

export const rules = [{ ...copies[0], run }, ...copies.slice(1)];

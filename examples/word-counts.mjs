// The engine alone, with no sequencing: counts the words of every .md file in a folder, and adds them up.
//   node examples/word-counts.mjs FOLDER
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { build } from 'gerald';

export function count({ inputs: [page], outputs: [output] }) {
  writeFileSync(output, `${readFileSync(page, 'utf8').match(/\S+/g)?.length ?? 0}\n`);
}

export function add({ inputs, outputs: [output] }) {
  writeFileSync(output, `${inputs.reduce((sum, input) => sum + Number(readFileSync(input, 'utf8')), 0)}\n`);
}

// Worker threads import this file too, for the two functions.
if (isMainThread) {
  const root = process.argv[2];
  const job = (name, inputs, output) => ({
    rule: name,
    version: 1,
    inputs,
    outputs: [output],
    action: { module: import.meta.url, export: name },
  });
  const pages = readdirSync(root).filter((name) => name.endsWith('.md'));
  const counts = pages.sort().map((page) => job('count', [page], `counts/${page}.txt`));
  const total = job(
    'add',
    counts.flatMap(({ outputs }) => outputs),
    'total.txt',
  );

  const onEvent = (event) =>
    event.type === 'started' && console.log(`${event.job.outputs[0]}: ${event.reasons.join('; ')}`);
  const { run, upToDate, failed } = await build([...counts, total], { root, onEvent, retireOrphans: true });
  console.log(`${run} jobs run, ${upToDate} up to date, ${failed} failed`);
  process.exitCode = failed > 0 ? 1 : 0;
}

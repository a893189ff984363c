// Three steps for each tile, and a sum for each lane. A test steers step2 through files in the folder that STEERING names:
// `fail-TILE` fails it, `hold-TILE` holds it for as long as that file exists, and `ran` gets a line for each start.
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const steps = [1, 2, 3].map((step) => ({
  name: `step${step}`,
  version: 1,
  keys: ['STEERING', 'SUFFIX', 'STEP_THREADS', 'STEP_GIGABYTES'],
  jobs: ({ lanes, parameters }) =>
    lanes.flatMap((lane) =>
      lane.tiles.map((tile) => ({
        lane: lane.number,
        tile: tile.name,
        inputs: [step === 1 ? tile.input.calls[0] : tile.file(`step${step - 1}.txt`)],
        outputs: [tile.file(`step${step}.txt`)],
        parameters: {
          step,
          tile: tile.name,
          steering: parameters.text('STEERING') ?? null,
          suffix: step === 2 ? (parameters.text('SUFFIX') ?? '') : '',
        },
        ...(step === 2 && {
          threads: Number(parameters.text('STEP_THREADS') ?? 1),
          memory: 2 ** 30 * Number(parameters.text('STEP_GIGABYTES') ?? 0),
        }),
      })),
    ),
  async run({ inputs, outputs, parameters: { tile, steering, suffix } }) {
    const text = readFileSync(inputs[0], 'utf8');
    if (step === 2 && steering) {
      appendFileSync(`${steering}/ran`, `${tile}\n`);
      while (existsSync(`${steering}/hold-${tile}`)) await sleep(20);
      if (existsSync(`${steering}/fail-${tile}`)) throw new Error('it was told to fail');
    }
    writeFileSync(outputs[0], `${text}step ${step}${suffix}\n`);
  },
}));

const sum = {
  name: 'sum',
  version: 1,
  jobs: ({ lanes }) =>
    lanes.map((lane) => ({
      lane: lane.number,
      inputs: lane.tiles.map((tile) => tile.file('step3.txt')),
      outputs: [lane.file('sum.txt')],
    })),
  run: ({ inputs, outputs }) => writeFileSync(outputs[0], inputs.map((path) => readFileSync(path, 'utf8')).join('')),
};

export const rules = [...steps, sum];

// Five steps for each tile, each a copy of the one before.
import { readFileSync, writeFileSync } from 'node:fs';

export const rules = [1, 2, 3, 4, 5].map((step) => ({
  name: `step${step}`,
  version: 1,
  jobs: ({ lanes }) =>
    lanes.flatMap((lane) =>
      lane.tiles.map((tile) => ({
        lane: lane.number,
        tile: tile.name,
        inputs: [step === 1 ? tile.input.calls[0] : tile.file(`step${step - 1}.txt`)],
        outputs: [tile.file(`step${step}.txt`)],
      })),
    ),
  run: ({ inputs, outputs }) => writeFileSync(outputs[0], readFileSync(inputs[0])),
}));

// ANALYSIS eland: the tiles' results, end to end -> s_L_eland_result.txt.
import { analysed } from '../lane.js';
import type { Rule } from '../rule.js';

export const rule: Rule = {
  name: 'eland-result',
  version: 1,

  jobs: ({ lanes }) =>
    analysed(lanes)
      .filter((lane) => lane.analysis === 'eland')
      .map((lane) => ({
        lane: lane.number,
        inputs: lane.tiles.map((tile) => tile.file('eland_result.txt')),
        outputs: [lane.file('eland_result.txt')],
      })),

  async run({ inputs, outputs }) {
    const { FileWriter } = await import('../../formats/file-writer.js');
    await FileWriter.to(outputs, (file) => inputs.forEach((input) => file.copyFile(input)));
  },
};

// The tiles' alignment files, end to end -> the lane's.
import { aligned, alignerEndings, resultsOf, tileFile } from '../aligned-lanes.js';
import type { JobSpec, Rule } from '../rule.js';

export const rule: Rule = {
  name: 'gather',
  version: 1,

  jobs: ({ lanes }) =>
    aligned(lanes, 'eland', 'extended', 'gem').flatMap((lane) => {
      const gather = (ending: string, read?: number): JobSpec => ({
        lane: lane.number,
        inputs: lane.tiles.map((tile) => (read ? tileFile(lane, tile, ending, read) : tile.file(ending))),
        outputs: [lane.file(ending === 'gem.map' ? '.map' : ending, read)],
      });
      const endings = [...new Set([...alignerEndings(lane), resultsOf(lane).ending])];
      const ofReads = lane.reads.flatMap((read) => endings.map((ending) => gather(ending, read)));
      return lane.reads.length === 2 ? [...ofReads, gather('anomaly.txt')] : ofReads;
    }),

  async run({ inputs, outputs }) {
    const { FileWriter } = await import('../../formats/io/file-writer.js');
    await FileWriter.to(outputs, (file) => inputs.forEach((input) => file.copyFile(input)));
  },
};

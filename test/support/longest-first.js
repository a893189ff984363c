// Jest starts the largest files first. These are short but take minutes, and would leave a core idle at the end.
import Sequencer from '@jest/test-sequencer';

const LONGEST = /(install|slurm-real|documented-commands|stored-folders)\.test\.ts$/;

export default class LongestFirst extends Sequencer {
  sort(tests) {
    const sorted = super.sort(tests);
    return [...sorted.filter(({ path }) => LONGEST.test(path)), ...sorted.filter(({ path }) => !LONGEST.test(path))];
  }
}

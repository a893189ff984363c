// The built-in image analysis, which first notes its node in $GATE/nodes and waits for as long as $GATE/closed exists.
import { appendFileSync, existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { images as rule } from '../../dist/rules/steps/signal/images.js';

export const rules = [
  {
    name: rule.name,
    version: rule.version,
    async run(task) {
      appendFileSync(`${process.env.GATE}/nodes`, `${process.env.SLURMD_NODENAME}\n`);
      while (existsSync(`${process.env.GATE}/closed`)) await sleep(50);
      await rule.run(task);
    },
  },
];

// `run-one-job.js ROOT JOB.json`: runs one planned job as a Slurm task would, and throws its outputs away.
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { assign } from '../../dist/engine/run/executor.js';
import { LocalExecutor } from '../../dist/engine/run/local-executor.js';

const [root, file] = process.argv.slice(2);
const job = JSON.parse(readFileSync(file, 'utf8'));
mkdirSync(`${root}/thrown-away`, { recursive: true });
const finished = (_, outcome) => {
  rmSync(`${root}/thrown-away`, { recursive: true });
  if (!outcome.ok) console.error(outcome.cause);
  process.exit(outcome.ok ? 0 : 1);
};
await new LocalExecutor(root).run([assign(job, root, 'thrown-away/job', job.threads ?? 1)], { started() {}, finished });

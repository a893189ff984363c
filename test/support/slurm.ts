import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { linesOf, PROJECT, runProgram, scratchFolder } from './environment.js';
import { until } from './gerald.js';

/** Programs that answer as Slurm's do, bent by these shell functions. `env` puts them first on the path. */
export function fakeSlurm(hooks = '') {
  const folder = scratchFolder({ 'hooks.sh': hooks, calls: '', flights: '' });
  for (const name of ['bin', 'tasks']) mkdirSync(join(folder, name));
  for (const program of ['sbatch', 'squeue', 'scancel', 'scontrol', 'sinfo'])
    symlinkSync(join(PROJECT, 'test/support/fake-slurm.sh'), join(folder, 'bin', program));
  return {
    folder,
    env: { FAKE_SLURM: folder, PATH: `${folder}/bin:${process.env.PATH}`, GERALD_SLURM_POLL_SECONDS: '0.1' },
    calls: (program) => linesOf(folder, 'calls').filter((line) => line.startsWith(program)),
    mostInFlight: () => Math.max(...linesOf(folder, 'flights').map(Number)),
  };
}

export const SLURM_NEEDS = [
  ...['slurmctld', 'slurmd', 'sbatch', 'munged', 'ip', 'unshare', 'nsenter'],
  ...(process.getuid() === 0 ? [] : ['to be run by root']),
];

/** Starts the cluster of private-slurm.sh. Only commands that are given `inside` can reach it. */
export async function realSlurm(variables = {}) {
  const facts = join(scratchFolder(), 'facts');
  const hold = 'echo "$CLUSTER" >"$0.new" && mv "$0.new" "$0" && cat';
  const script = spawn(join(PROJECT, 'test/support/private-slurm.sh'), ['sh', '-c', hold, facts], {
    env: { PATH: process.env.PATH, ...variables },
    stdio: ['pipe', 'inherit', 'inherit'],
  });
  const ended = new Promise((resolve) => script.on('close', resolve));
  await until(() => existsSync(facts) || script.exitCode !== null);
  if (!existsSync(facts)) throw new Error('the private Slurm cluster did not start');
  const folder = readFileSync(facts, 'utf8').trim();
  const childOf = (pid) => Number(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ')[0]);
  const entry = ['--target', String(childOf(childOf(script.pid))), '--net'];
  const settings = ['env', `SLURM_CONF=${folder}/slurm.conf`];
  return {
    /** The words for nsenter that run a command beside the cluster. The command keeps nsenter's process id. */
    inside: (...command) => [...entry, ...settings, ...command],
    run: (...command) => runProgram('nsenter', [...entry, ...settings, ...command]),
    stopDaemon(name) {
      const pid = readFileSync(`${folder}/${name}.pid`, 'utf8').trim();
      runProgram('nsenter', [...entry, '--pid', 'sh', '-c', 'kill "$0"', pid]);
    },
    stop() {
      script.stdin.end();
      return ended;
    },
  };
}

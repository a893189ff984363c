// Linux's control groups, versions 1 and 2. A limit on any group around this process binds it: Slurm, for one, limits
// the job's group, and runs the process three levels further down.
import { readFileSync } from 'node:fs';

export interface CgroupLimits {
  /** In bytes; Infinity if there is no limit. */
  readonly memory: number;
  /** The processor time allowed for each second, which may be a fraction; Infinity if there is no quota. */
  readonly cores: number;
}

/** Gives a file's text, or nothing if it cannot be read. */
export type ReadText = (path: string) => string;

const USUAL_MOUNT = '/sys/fs/cgroup';
/** How /proc/self/cgroup lists the controllers of version 2, which has one tree for all. */
const UNIFIED = '';

export function cgroupLimits(read: ReadText = readSystemFile): CgroupLimits {
  const groups = read('/proc/self/cgroup');
  const mounts = read('/proc/self/mountinfo');
  const inEach = (controller: string, limits: (folder: string) => number[]): number[] =>
    enclosingFolders(controller, groups, mounts).flatMap(limits);
  const memory = [
    ...inEach(UNIFIED, (folder) => [Number(read(`${folder}/memory.max`)), Number(read(`${folder}/memory.high`))]),
    ...inEach('memory', (folder) => [
      Number(read(`${folder}/memory.limit_in_bytes`)),
      // This one also tells of the groups above a container's own, which cannot be seen from inside.
      Number(/^hierarchical_memory_limit (\d+)/m.exec(read(`${folder}/memory.stat`))?.[1]),
    ]),
  ];
  const cores = [
    ...inEach(UNIFIED, (folder) => {
      const [quota, period] = read(`${folder}/cpu.max`).split(' ');
      return [Number(quota) / Number(period)];
    }),
    ...inEach('cpu', (folder) => [
      Number(read(`${folder}/cpu.cfs_quota_us`)) / Number(read(`${folder}/cpu.cfs_period_us`)),
    ]),
  ];
  return { memory: least(memory), cores: least(cores) };
}

export function readSystemFile(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** "No limit" is written as `max` or -1, or the file is absent. */
function least(limits: readonly number[]): number {
  return Math.min(...limits.filter((limit) => limit > 0));
}

/** The folders of this process's group and of all the groups above it. Lines of `groups` are `ID:CONTROLLERS:PATH`. */
function enclosingFolders(controller: string, groups: string, mounts: string): string[] {
  const line = [...groups.matchAll(/^\d+:([^:\n]*):(.*)$/gm)].find(([, names]) =>
    names.split(',').includes(controller),
  );
  if (!line) return [];
  const group = partsOf(line[2]);
  const folders = mountsOf(controller, mounts).flatMap(({ top, folder }) => {
    const hidden = partsOf(top);
    if (group.includes('..') || hidden.some((part, depth) => part !== group[depth])) return [];
    const below = group.slice(hidden.length);
    return [folder, ...below.map((_, depth) => [folder, ...below.slice(0, depth + 1)].join('/'))];
  });
  return [...new Set(folders)];
}

/**
 * Where a controller's tree is mounted, and which group is the mount's top. A line of mountinfo has those in fields 5
 * and 4, and ends in ` - TYPE SOURCE OPTIONS`.
 */
function mountsOf(controller: string, mounts: string): { top: string; folder: string }[] {
  const listed = [...mounts.matchAll(/^(?:\S+ ){3}(\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$/gm)]
    .filter(([, , , type, options]) =>
      type === 'cgroup2' ? controller === UNIFIED : options.split(',').includes(controller),
    )
    .map(([, top, folder]) => ({ top: unescaped(top), folder: unescaped(folder) }));
  return [...listed, { top: '/', folder: controller === UNIFIED ? USUAL_MOUNT : `${USUAL_MOUNT}/${controller}` }];
}

function partsOf(path: string): string[] {
  return path.split('/').filter(Boolean);
}

/** mountinfo writes spaces and backslashes in octal. */
function unescaped(field: string): string {
  return field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
}

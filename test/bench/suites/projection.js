// Times the jobs of a few full-size tiles, and projects a whole run from them. docs/cluster.md gives the method.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Graph } from '../../../dist/engine/graph.js';
import { planJobs } from '../../../dist/rules/plan/jobs.js';
import { Request } from '../../../dist/rules/folder/request.js';
import { emptyFolder, GERALD, measure, WORK } from '../measure.js';

const MEASURED_TILES = [2, 6];
const [LANES, TILES] = [8, 120];
const CORES = [1, 16, 128];

// The tile of the images suite: 110,222 clusters, 36 cycles, images of 2048 x 1794.
const source = join(WORK, 'full-tile');
if (!existsSync(join(source, 'config.txt'))) {
  const shape = '--lanes 1 --level images --tiles 1 --clusters 110222 --genome-size 2000000'.split(' ');
  measure(emptyFolder('full-tile'), [GERALD, 'simulate', '.', ...shape]);
}
const images = readdirSync(join(source, 'Images'), { recursive: true }).filter((path) => path.endsWith('.tif'));

/** A run whose every tile is a link to that one, and its graph. */
async function linkedRun(lanes, tiles) {
  const folder = emptyFolder('projection');
  for (let lane = 1; lane <= lanes; lane++) {
    for (const image of images) {
      const path = join(folder, 'Images', image.replace('L001', `L00${lane}`));
      mkdirSync(dirname(path), { recursive: true });
      for (let tile = 1; tile <= tiles; tile++)
        symlinkSync(join(source, 'Images', image), path.replace('s_1_1_', `s_${lane}_${tile}_`));
    }
  }
  const config = join(folder, 'config.txt');
  writeFileSync(config, `EXPT_DIR .\nOUT_DIR out\nANALYSIS eland_extended\nELAND_GENOME "${source}/genome.fa"\n`);
  const request = await Request.ofConfig(config, { overrides: [], environment: {}, workingFolder: folder });
  const graph = new Graph((await planJobs(request, join(folder, 'out'))).jobs);
  if (graph.jobs.length < lanes * tiles) throw new Error(`${config} plans ${graph.jobs.length} jobs`);
  return { folder, graph, sizes: sizesOf(graph) };
}

/** For each job, how many tiles' data it reads. */
function sizesOf({ jobs, order, producers }) {
  const tilesOf = [];
  for (const id of order) {
    const { tiles, inputs } = jobs[id];
    const imaged = () => inputs.flatMap((path) => /s_\d_\d+(?=_.\.tif$)/.exec(path) ?? []);
    const inherited = () => [...new Set(producers[id])].flatMap((producer) => [...tilesOf[producer]]);
    const names = tiles.length > 0 ? tiles : [...imaged(), ...inherited()];
    tilesOf[id] = new Set(names.map((name) => name.replace(/_0+/, '_')));
  }
  return tilesOf.map(({ size }) => size);
}

const kindOf = ({ rule, tiles }) => (tiles.length > 0 ? rule : `${rule}, shared`);
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** By kind of job: the mean seconds on one thread, and the mean size. */
async function measuredCosts(tiles) {
  const { folder, graph, sizes } = await linkedRun(1, tiles);
  const command = [GERALD, 'run', 'config.txt', '-j1', '--trace', 'trace.json'];
  measure(folder, command, new RegExp(`\n${graph.jobs.length} jobs run`));
  const runs = new Map();
  for (const { name, dur } of JSON.parse(readFileSync(join(folder, 'trace.json'), 'utf8')).traceEvents) {
    const id = graph.producerOf(name);
    const kind = kindOf(graph.jobs[id]);
    runs.set(kind, [...(runs.get(kind) ?? []), { seconds: dur / 1e6, size: sizes[id] }]);
  }
  const mean = (list, field) => sum(list.map((run) => run[field])) / list.length;
  return new Map([...runs].map(([kind, list]) => [kind, { seconds: mean(list, 'seconds'), size: mean(list, 'size') }]));
}

/** Whenever a core is free, it takes the ready job with the longest chain after it. */
function secondsOn(cores, { order, producers }, costs) {
  const [dependents, chains] = [costs.map(() => []), [...costs]];
  for (const id of order.toReversed()) {
    for (const producer of producers[id]) {
      dependents[producer].push(id);
      chains[producer] = Math.max(chains[producer], costs[producer] + chains[id]);
    }
  }
  const lacking = producers.map(({ length }) => length);
  const [ready, running] = [order.filter((id) => lacking[id] === 0), []];
  let now = 0;
  while (ready.length + running.length > 0) {
    ready.sort((a, b) => chains[b] - chains[a]);
    for (const id of ready.splice(0, cores - running.length)) running.push({ id, end: now + costs[id] });
    const { id, end } = running.sort((a, b) => b.end - a.end).pop();
    now = end;
    for (const dependent of dependents[id]) if (--lacking[dependent] === 0) ready.push(dependent);
  }
  return now;
}

const few = await measuredCosts(MEASURED_TILES[0]);
const more = await measuredCosts(MEASURED_TILES[1]);
const { folder, graph, sizes } = await linkedRun(LANES, TILES);
rmSync(folder, { recursive: true });
const costs = graph.jobs.map((job, id) => {
  const [small, large] = [few, more].map((measured) => measured.get(kindOf(job)));
  const growth = large.size > small.size ? (large.seconds - small.seconds) / (large.size - small.size) : 0;
  return large.seconds + Math.max(0, growth) * (sizes[id] - large.size);
});

console.log(`A projection for ${LANES} x ${TILES} tiles, from builds of ${MEASURED_TILES.join(' and ')} tiles`);
console.log('| Rule | Measured, s a job | Jobs | Projected, core-minutes |');
for (const [kind, { seconds }] of more) {
  const own = costs.filter((_, id) => kindOf(graph.jobs[id]) === kind);
  console.log(`| ${kind} | ${seconds.toFixed(2)} | ${own.length} | ${(sum(own) / 60).toFixed(1)} |`);
}
console.log('| Cores | Projected minutes | Speed-up |');
for (const cores of CORES) {
  const seconds = secondsOn(cores, graph, costs);
  if (seconds < 0.999 * (sum(costs) / cores)) throw new Error(`the schedule on ${cores} cores left out jobs`);
  console.log(`| ${cores} | ${(seconds / 60).toFixed(1)} | ${(sum(costs) / seconds).toFixed(1)} |`);
}

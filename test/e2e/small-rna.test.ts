import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { DATA, linesOf, needs, rowsOf, scratchFolder, textOf } from '../support/environment.js';
import { analysed, gerald, simulatedRun, snapshot } from '../support/gerald.js';
import { shellRows, wigRows } from '../support/hits.js';

const REAL = join(DATA, 'small-rna');
const entriesOf = (...path) =>
  [...textOf(...path).matchAll(/>(.*)\n([^>]*)/g)].map(([, name, bases]) => [
    name,
    bases.replace(/\s/g, '').toUpperCase(),
  ]);
const total = (numbers) => numbers.reduce((sum, number) => sum + Number(number), 0);
const figures = (text, label) => [...text.matchAll(new RegExp(`^${label}: (\\d+)`, 'gm'))].map((match) => +match[1]);
/** Each read once, however many places it has. */
const readsIn = (...path) =>
  total([...new Set(rowsOf(...path).map(([name]) => name))].map((name) => name.split('=')[1]));

let real;
function realRun() {
  return (real ??= analysed([
    `1:READS ${REAL}/reads.fa.gz`,
    'ANALYSIS small_rna',
    'SAMPLE worm',
    `REFERENCES ${REAL}/cel_cluster.fa ${REAL}/precursors_ref_this_species.fa`,
    `MATURE_MIRNAS ${REAL}/mature_ref_this_species.fa`,
  ]));
}

needs('shared')('one run takes real reads to clusters that start where the known miRNAs do', () => {
  const { out } = realRun();
  const genome = entriesOf(REAL, 'cel_cluster.fa');
  const clusters = rowsOf(out, 'clusters/worm_against_cel_cluster_clusters.txt').slice(1);
  const table = Object.fromEntries(rowsOf(out, 'expression/cel_cluster/raw.tsv'));
  const theirs = entriesOf(REAL, 'reads_collapsed.fa');
  let compared = 0;
  for (const [name, bases] of entriesOf(REAL, 'mature_ref_this_species.fa')) {
    const exactReads = total(theirs.flatMap(([id, read]) => (read === bases ? id.split('_x')[1] : [])));
    if (exactReads < 100) continue;
    const [entry, text] = genome.find(([, text]) => text.includes(bases));
    const start = 1 + text.indexOf(bases);
    const near = clusters.filter((row) => row[4] === entry && row[5] === 'F' && Math.abs(row[8] - start) <= 2);
    expect([name, near.length]).toEqual([name, 1]);
    for (const reads of [near[0][1], table[name]]) expect(Number(reads)).toBeGreaterThanOrEqual(0.95 * exactReads);
    compared++;
  }
  expect(compared).toBeGreaterThanOrEqual(5);
});

needs('shared')('every real read is accounted for, from the input to the table', () => {
  const { out } = realRun();
  const log = textOf(out, 'miro.log');
  const passed = total(entriesOf(out, 's_1_preprocessed.fa').map(([name]) => name.split('=')[1]));
  expect(figures(log, 'Total reads initialy found')).toEqual([385_001]);
  expect(passed + total(figures(log, 'Discarded, [^:]*'))).toBe(385_001);

  const mapping = (kind) => join(out, `mapping/worm_against_cel_cluster_${kind}.txt`);
  const [unambiguous, ambiguous, noMatch] = ['unambiguous', 'ambiguous', 'nomatch'].map((kind) =>
    readsIn(mapping(kind)),
  );
  expect(unambiguous + ambiguous + noMatch).toBe(passed);
  expect(unambiguous).toBeGreaterThan(300_000);

  const clustering = textOf(out, 'clusters/worm_against_cel_cluster_clusters.log');
  const sumOf = (label) => total(figures(clustering, label));
  const hits = ['unambiguous', 'ambiguous'].flatMap((kind) => rowsOf(mapping(kind)));
  expect(sumOf('Ignored[^:]*') + sumOf('Used')).toBe(total(hits.map(([name]) => name.split('=')[1])));
  expect(sumOf('Reads (?:below|only|in reported)[^:]*')).toBe(sumOf('Used'));
  const listed = rowsOf(out, 'clusters/worm_against_cel_cluster_clusters.txt').slice(1);
  expect(total(listed.map((row) => row[1]))).toBe(sumOf('Reads (?:in reported|counted again)[^:]*'));

  const [, [, mapped, ...fates]] = rowsOf(out, 'expression/cel_cluster/summary.tsv');
  expect([Number(mapped), total(fates)]).toEqual([unambiguous + ambiguous, unambiguous + ambiguous]);
});

const RUN = ['run', 'config.txt', 'OUT_DIR=out'];

test('THRESHOLD reruns only the clustering, and the commands give the bytes of the build', () => {
  const run = simulatedRun('--small-rna', '--lanes', '3', '--clusters', '500');
  const settings = [...RUN, '12:SAMPLE=liver #1', '3:SAMPLE=brain', 'PLOT_MIRNAS=0'];
  gerald(run, ...settings);
  const clusters = ['brain', 'liver_1'].map((stem) => `clusters/${stem}_against_genome_clusters.txt`);
  expect(textOf(run, 'out/miro.log')).toContain('== Mapping: liver #1 against genome ==');
  const before = linesOf(run, 'out', clusters[1]).length;
  expect(gerald(run, ...settings, 'THRESHOLD=20').ran).toEqual([...clusters, 'miro.log', 'report.html']);
  expect(linesOf(run, 'out', clusters[1]).length).toBeLessThan(before / 2);

  const byHand = scratchFolder();
  const words = (line) => line.split(' ');
  for (const lane of [1, 2])
    gerald(byHand, 'preprocess', '--input', join(run, `out/s_${lane}_sequence.txt`), '--output', `${lane}.fa`);
  const inputs = ['--input', 'liver #1=1.fa', '--input', 'liver #1=2.fa'];
  gerald(byHand, 'map', ...inputs, '--reference', join(run, 'genome.fa'), '--output', '.');
  const hits = 'liver_1_against_genome_unambiguous.txt liver_1_against_genome_ambiguous.txt';
  gerald(byHand, ...words(`cluster ${hits} --threshold 20 --output liver_1_against_genome_clusters.txt`));
  const built = { ...snapshot(join(run, 'out/mapping')), ...snapshot(join(run, 'out/clusters')) };
  const shared = Object.entries(snapshot(byHand)).filter(([name]) => name.startsWith('liver'));
  expect(shared).toHaveLength(6);
  expect(built).toMatchObject(Object.fromEntries(shared));
});

needs('bedtools')('chipseq cuts no adaptor, and its tracks hold the reads where they came from', () => {
  const run = simulatedRun('--lanes', '1', '--clusters', '500');
  gerald(run, ...RUN, 'ANALYSIS=chipseq', 'REFERENCES=genome.fa', 'USE_BASES=all', 'MAX_AMBIGUITY=1', 'SPAN=1');
  const out = join(run, 'out');
  expect(new Set(entriesOf(out, 's_1_preprocessed.fa').map(([, bases]) => bases.length))).toEqual(new Set([36]));
  expect(['clusters', 'expression'].filter((name) => existsSync(join(out, name)))).toEqual([]);

  const truth = new Set(
    readdirSync(join(run, 'truth'))
      .flatMap((name) => rowsOf(run, 'truth', name))
      .map(([, , , , entry, position, strand]) => [entry, position - 1, strand === 'F' ? '+' : '-'].join()),
  );
  const bed = rowsOf(out, 'tracks/s_1_against_genome.bed').slice(1);
  expect(bed.length).toBeGreaterThan(700);
  expect(bed.filter(([entry, start, , , , strand]) => !truth.has([entry, start, strand].join()))).toEqual([]);

  const sizes = entriesOf(run, 'genome.fa').map(([name, bases]) => `${name}\\t${bases.length}\\n`);
  const depths = shellRows(out, `bedtools genomecov -dz -i tracks/*.bed -g <(printf '${sizes.join('')}')`);
  expect(wigRows(linesOf(out, 'tracks/s_1_against_genome.wig'))).toEqual(
    depths.map(([name, at, reads]) => [name, at, `${+at + 1}`, reads]),
  );
});

import { expect, test } from '@jest/globals';
import { fold, partnersOf } from '../../../stages/expression/folding/fold.js';
import { LoopEnergies, MULTILOOP_BRANCH, MULTILOOP_CLOSING } from '../../../stages/expression/folding/loop-energies.js';
import { layOut } from '../../../stages/expression/figures/fold-layout.js';
import { Random } from '../../../stages/simulation/random.js';
import { DATA, needs, textOf } from '../../support/environment.js';
import { parseFasta } from '../../support/sequences.js';

/** Every structure of bases[from..to), with no regard to energy. */
function structuresOf(bases, from = 0, to = bases.length) {
  if (from >= to) return [''];
  const all = structuresOf(bases, from + 1, to).map((rest) => `.${rest}`);
  for (let partner = from + 4; partner < to; partner++) {
    if (!/AU|UA|CG|GC|GU|UG/.test(bases[from] + bases[partner])) continue;
    const rests = structuresOf(bases, partner + 1, to);
    for (const inside of structuresOf(bases, from + 1, partner))
      for (const rest of rests) all.push(`(${inside})${rest}`);
  }
  return all;
}

/** The sum over a structure's loops. */
function energyOf(loops, structure) {
  const open = [{ left: -1, branches: [] }];
  let energy = 0;
  const ends = (branches) => branches.reduce((sum, branch) => sum + loops.helixEnd(...branch), 0);
  for (let right = 0; right < structure.length; right++) {
    if (structure[right] === '(') open.push({ left: right, branches: [] });
    if (structure[right] !== ')') continue;
    const { left, branches } = open.pop();
    if (branches.length === 0) energy += loops.hairpin(left, right);
    else if (branches.length === 1) energy += loops.interior(left, right, ...branches[0]);
    else energy += MULTILOOP_CLOSING + MULTILOOP_BRANCH * (branches.length + 1) + ends([[right, left], ...branches]);
    open.at(-1).branches.push([left, right]);
  }
  return (energy + ends(open[0].branches)) / 100;
}

const randomBases = (random, length, letters) =>
  Array.from({ length }, () => letters[random.below(letters.length)]).join('');
const hairpinLoops = (structure) => structure.match(/\(\.+\)/g)?.length ?? 0;

test('the fold has the least energy of all structures', () => {
  const random = new Random(1);
  const sequences = [
    ...Array.from({ length: 120 }, (_, index) =>
      randomBases(random, index < 20 ? index : 14 + (index % 7), 'ACGUGCGCN'),
    ),
    // Few of the bases can pair, so that all the structures of a longer sequence can be listed.
    'GGGAGGGAAACCCAGGGAAACCCACCC',
    'GGGAGCGAAAGCAGCGAAAGCAACCC',
    'GGGGAAGGGAAAACCCAAACCCC',
    'GGGGAGGGAAAACCCCCCC',
    'GGGAAAACCCAGGGAAAACCC',
  ];
  const folded = sequences.map((bases) => {
    const [loops, { structure, energy }] = [new LoopEnergies(bases), fold(bases)];
    const all = structuresOf(bases);
    expect(all.includes(structure)).toBe(true);
    expect([bases, energy]).toEqual([bases, all.reduce((least, each) => Math.min(least, energyOf(loops, each)), 0)]);
    expect(energyOf(loops, structure)).toBe(energy);
    return structure;
  });
  expect(folded.filter((structure) => structure.includes('(')).length).toBeGreaterThan(30);
  const [multiloop, interiorLoop] = [/^\(+\.*\(+\.+\)+\.*\(+\.+\)+\.*\)+$/, /\(\.+\(.*\)\.+\)/];
  for (const shape of [multiloop, interiorLoop]) expect(folded.some((structure) => shape.test(structure))).toBe(true);
});

test('a long fold has the energy that is claimed for it', () => {
  const random = new Random(2);
  for (let length = 60; length <= 150; length += 30) {
    const bases = randomBases(random, length, 'ACGU');
    const { structure, energy } = fold(bases);
    expect(energyOf(new LoopEnergies(bases), structure)).toBe(energy);
  }
});

test('a helix has the same stacking energy read from either strand', () => {
  const pairs = ['CG', 'GC', 'GU', 'UG', 'AU', 'UA'];
  const stack = (bases) => new LoopEnergies(bases).interior(0, 3, 1, 2);
  for (const [a, b] of pairs) for (const [c, d] of pairs) expect(stack(a + c + d + b)).toBe(stack(d + b + a + c));
  expect(['GCGC', 'GGCC', 'CGCG', 'AAUU', 'AUAU', 'UAUA'].map(stack)).toEqual([-340, -330, -240, -90, -110, -130]);
});

needs('shared')('real precursors fold into hairpins, with the miRNA paired on one arm', () => {
  const [precursors, mature] = ['precursors', 'mature'].map((kind) =>
    parseFasta(textOf(DATA, `small-rna/${kind}_ref_this_species.fa`)),
  );
  expect(Object.keys(precursors)).toHaveLength(7);
  for (const [name, bases] of Object.entries(precursors)) {
    const { structure, energy } = fold(bases);
    const mirna = mature[name.replace('mir', 'miR')];
    const arm = structure.substr(bases.indexOf(mirna), mirna.length).replaceAll('.', '');
    expect([name, arm]).toEqual([name, expect.stringMatching(/^(\({14,}|\){14,})$/)]);
    expect(energy).toBeLessThan(-25);
    // The loop of mir-229 is long, and folds on itself.
    if (name !== 'cel-mir-229') expect([name, hairpinLoops(structure)]).toEqual([name, 1]);
  }
});

test('a drawn fold keeps neighbours and partners one step apart', () => {
  const structure = '..(((..((....)).(((...)).)..))).((...))';
  const [points, partners] = [layOut(structure), partnersOf(structure)];
  const apart = (a, b) => Math.hypot(points[a][0] - points[b][0], points[a][1] - points[b][1]);
  for (let at = 1; at < structure.length; at++) {
    expect(apart(at - 1, at)).toBeCloseTo(1);
    if (partners[at] >= 0) expect(apart(at, partners[at])).toBeCloseTo(1);
  }
});

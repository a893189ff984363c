import { createHash } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { Library, randomGenome } from '../../stages/simulation/library.js';
import { Random } from '../../stages/simulation/random.js';
import { scratchFolder } from '../support/environment.js';
import { snapshot } from '../support/gerald.js';
import { simulateImages } from '../support/imaged-tiles.js';

async function digestOf(options) {
  const folder = scratchFolder();
  await simulateImages(folder, { clusters: 100, cycles: 8, genomeSize: 1000, ...options });
  return createHash('md5')
    .update(JSON.stringify(snapshot(folder)))
    .digest('hex');
}

test('a seed gives the images that version 0.1.0 gave, and each effect changes them', async () => {
  const plain = await digestOf({});
  expect(plain).toBe('75d9e3f9fdf3cd2b06f746934ebbd165');
  const effects = {
    phasing: 0.02,
    tailDegrees: 3,
    spotWidth: 4,
    stageTurn: 1,
    cameraTurn: 1,
    shear: 0.01,
    distortion: 2,
  };
  for (const [name, value] of Object.entries({ ...effects, bubbles: 1, specks: 1, hotPixels: 1 }))
    expect([name, await digestOf({ [name]: value })]).not.toEqual([name, plain]);
});

test('after its barcode and primer, a read is the genome at its stated place', () => {
  const genome = randomGenome(new Random(1), 5000);
  const options = { seed: 1, cycles: 30, amplicons: 12, barcodes: ['AC', 'GT'], primer: 'TTG' };
  const library = new Library(genome, options);
  const random = new Random(2);
  const fragments = Array.from({ length: 400 }, () => library.draw(random));
  expect(new Set(fragments.map(({ reads }) => reads[0].bases)).size).toBe(24);
  expect(new Set(fragments.map(({ reads }) => reads[0].strand)).size).toBe(2);
  for (const { chromosome, reads } of fragments) {
    const [{ position, strand, bases }] = reads;
    const forward = genome.find(({ name }) => name === chromosome).bases.slice(position - 1, position + 24);
    const reverse = [...forward].reverse().map((base) => 'TGCA'['ACGT'.indexOf(base)]);
    expect(bases).toMatch(new RegExp(`^(AC|GT)TTG${strand === 'F' ? forward : reverse.join('')}$`));
  }
});

test('heavy-tailed noise has the variance of normal noise, and far more outliers', () => {
  const random = new Random(1);
  const draws = Array.from({ length: 50_000 }, () => random.noise(6));
  expect(draws.reduce((sum, draw) => sum + draw * draw, 0) / draws.length).toBeCloseTo(1, 1);
  // Student's t with 6 degrees of freedom exceeds 4 of its deviations 0.27% of the time, and a normal number 0.006%.
  expect(draws.filter((draw) => Math.abs(draw) > 4).length / draws.length).toBeCloseTo(0.0027, 3);
});

import { expect, test } from '@jest/globals';
import { checkHistories } from '../support/history.js';

test('after any history a build gives the bytes of a clean one, no job runs needlessly, and nothing is lost', async () => {
  const { run, upToDate, ...hazards } = await checkHistories(Number(process.env.SEED ?? 20080415), 800);
  expect(Math.min(run, upToDate)).toBeGreaterThan(5000);
  expect(Math.min(...Object.values(hazards))).toBeGreaterThan(20);
});

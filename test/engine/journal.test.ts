import { expect, test } from '@jest/globals';
import { Journal } from '../../engine/state/journal.js';
import { job, Rig } from '../support/engine-rig.js';

const JOURNAL = '.gerald/journal';
const jobs = (round = 0) =>
  Array.from({ length: 4 }, (_, index) => job(`j${index}`, ['in'], { parameters: { round } }));

async function built() {
  const rig = new Rig({ in: 'text' });
  await rig.build(jobs());
  return rig;
}

test('a journal cut or corrupted anywhere costs a rebuild at worst, and is mended', async () => {
  const rig = await built();
  const [journal, expected] = [rig.store.get(JOURNAL), rig.store.visible()];
  for (let at = 0; at < journal.length; at += 7) {
    for (const damaged of [journal.slice(0, at), `${journal.slice(0, at)}\0${journal.slice(at + 1)}`]) {
      rig.store.put(JOURNAL, damaged);
      expect((await rig.build(jobs())).failed).toBe(0);
      expect(rig.store.visible()).toEqual(expected);
      await rig.build(jobs());
      expect([rig.ran, rig.notes()]).toEqual([[], []]);
    }
  }
});

test('a torn last frame loses nothing that came before it', async () => {
  const rig = await built();
  rig.store.put(JOURNAL, `${rig.store.get(JOURNAL)}1234abcd [["job","j`);
  await rig.build(jobs());
  expect([rig.ran, rig.notes()]).toEqual([[], [expect.stringContaining('unreadable')]]);
});

test('it does not grow with the number of builds', async () => {
  const rig = await built();
  const size = rig.store.get(JOURNAL).length;
  for (let round = 1; round < 30; round++) await rig.build(jobs(round));
  expect(rig.store.get(JOURNAL).length).toBeLessThan(1.5 * size);
});

test('one from a newer version is refused, and left as it is', async () => {
  const rig = await built();
  rig.store.put(JOURNAL, 'gerald-journal 2\nwhatever');
  await expect(rig.build(jobs(1))).rejects.toThrow(/format 2, from a newer gerald/);
  expect([rig.ran, rig.store.get(JOURNAL)]).toEqual([[], 'gerald-journal 2\nwhatever']);
});

test('a full disk is named, and a later flush loses nothing', async () => {
  const rig = await built();
  const { disk } = rig.options({ diskFaults: { writesLeft: 0, failure: { code: 'ENOSPC' } } });
  const journal = new Journal(disk);
  journal.set('claim', 'x', ['digest']);
  expect(() => journal.flush()).toThrow('cannot write /root/.gerald/journal: the disk is full');
  disk.writesLeft = Infinity;
  journal.flush();
  const reread = new Journal(disk);
  expect([reread.damagedLines, reread.table('job').size, reread.table('claim').get('x')]).toEqual([0, 4, ['digest']]);
});

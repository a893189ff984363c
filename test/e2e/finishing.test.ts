import { appendFileSync, existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from '@jest/globals';
import { SMTPServer } from 'smtp-server';
import { linesOf, scratchFolder } from '../support/environment.js';
import { GERALD, start, until, withoutReports } from '../support/gerald.js';

// Only the mail that quotes verdicts needs the reports, and its test turns them on.
withoutReports();

const READ = '@r\nACGT\n+\nhhhh\n';
const servers = [];
afterEach(() => Promise.all(servers.splice(0).map((server) => new Promise((closed) => server.close(closed)))));

/** It offers STARTTLS with a certificate that no one would trust, as many relays do. */
async function mailServer(port = 0) {
  const mails = [];
  const server = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    logger: false,
    onRcptTo: ({ address }, _, done) => done(address.startsWith('gone@') ? new Error('no such user') : undefined),
    async onData(stream, { envelope }, done) {
      const raw = Buffer.concat(await stream.toArray()).toString();
      const end = raw.indexOf('\r\n\r\n');
      mails.push({
        from: envelope.mailFrom.address,
        to: envelope.rcptTo.map(({ address }) => address),
        headers: raw.slice(0, end).split(/\r\n(?!\s)/),
        body: raw.slice(end).replaceAll('=\r\n', '').replaceAll('=3D', '='),
      });
      done();
    },
  });
  await new Promise((listening) => server.listen(port, '127.0.0.1', listening));
  servers.push(server);
  return { mails, port: server.server.address().port };
}

function project(lines, out = 'out') {
  const config = ['READS a.fq b.fq', 'ANALYSIS sequence', `OUT_DIR ${out}`, ...lines, ''].join('\n');
  const folder = scratchFolder({ 'config.txt': config, 'a.fq': READ, 'b.fq': READ });
  const run = (...words) => start(folder, ['run', 'config.txt', ...words]).ended;
  const commandRuns = () => (existsSync(join(folder, 'ran')) ? linesOf(folder, 'ran').length : 0);
  return { folder, run, commandRuns };
}

const mailKeys = (port) => ['EMAIL_LIST a@lab.test, b', `EMAIL_SERVER 127.0.0.1:${port}`, 'EMAIL_DOMAIN core.test'];

test('mail and command come once, after the full build, and not for a preview, a target or a dry run', async () => {
  const { mails, port } = await mailServer();
  const { folder, run, commandRuns } = project(
    [
      ...mailKeys(port),
      'WEB_DIR_ROOT https://core.test/runs/',
      'POST_RUN_COMMAND wc -l < s_1_sequence.txt >> ../../../ran # lines',
    ],
    'run 7/Data/GERALD',
  );
  for (const words of [['-n'], ['-q'], ['TILE=s_1_0001'], ['s_1']]) await run(...words);
  expect([mails.length, commandRuns()]).toEqual([0, 0]);

  expect(await run()).toMatchObject({ status: 0, failed: 0 });
  expect(linesOf(folder, 'ran')).toEqual(['8']);
  expect(mails).toMatchObject([{ from: 'gerald@core.test', to: ['a@lab.test', 'b@core.test'] }]);
  expect(mails[0].headers).toContain('Subject: gerald finished: run 7');
  expect(mails[0].body).toContain('https://core.test/runs/run%207/Data/GERALD/');

  expect(await run()).toMatchObject({ status: 0, run: 0 });
  expect([mails.length, commandRuns()]).toEqual([1, 1]);
  appendFileSync(join(folder, 'a.fq'), READ);
  await run();
  expect([mails.length, commandRuns()]).toEqual([2, 2]);
});

test("the mail has each lane's verdict, and links to the reports", async () => {
  const { mails, port } = await mailServer();
  const { folder, run } = project([...mailKeys(port), 'REPORTS yes', '2:READS poor.fq', '2:QUALITY_SCALE phred64']);
  writeFileSync(join(folder, 'poor.fq'), '@r\nACGT\n+\nEEEE\n');
  await run();
  expect(mails[0].body).toMatch(/Lane 1 +good +sequence +2 tiles\s+Lane 2 +poor[^]*Lane 2: Mean quality: 5/);
  expect(mails[0].body).toContain(`file://${folder}/out/report.html`);
});

test('a failed build is mailed with its cause, and runs no command', async () => {
  const { mails, port } = await mailServer();
  const { folder, run, commandRuns } = project([...mailKeys(port), 'POST_RUN_COMMAND echo >> ../ran']);
  writeFileSync(join(folder, 'b.fq'), '@r\nAC!T\n+\nhhhh\n');
  expect((await run()).status).toBe(1);
  expect([mails.length, commandRuns()]).toEqual([1, 0]);
  expect(mails[0].headers).toContain('Subject: gerald failed: out');
  expect(mails[0].body).toMatch(/b\.fq:2: .* is not a base/);
});

test('a failed command fails the build, and the next build tries it again', async () => {
  const { mails, port } = await mailServer();
  const { folder, run, commandRuns } = project([...mailKeys(port), 'POST_RUN_COMMAND echo >> ../ran; test -e ../ok']);
  const first = await run();
  expect(first).toMatchObject({ status: 1, failed: 0 });
  expect(first.stderr).toContain('POST_RUN_COMMAND exited with status 1');
  writeFileSync(join(folder, 'ok'), '');
  expect(await run()).toMatchObject({ status: 0, run: 0 });
  await run();
  expect(commandRuns()).toBe(2);
  expect(mails.map(({ headers }) => /Subject: gerald (\w+)/.exec(headers.join('\n'))[1])).toEqual([
    'failed',
    'finished',
  ]);
});

test('a dead mail server is a warning, and the mail goes out when it is back', async () => {
  const { port } = await mailServer();
  await new Promise((closed) => servers.pop().close(closed));
  const { run, commandRuns } = project([...mailKeys(port), 'EMAIL_LIST a gone', 'POST_RUN_COMMAND echo >> ../ran']);
  const first = await run();
  expect(first.status).toBe(0);
  expect(first.stderr).toContain(`warning: no mail was sent: 127.0.0.1:${port}`);
  const { mails } = await mailServer(port);
  expect((await run()).stderr).toContain('refused gone@core.test');
  await run();
  expect([mails.length, commandRuns()]).toEqual([1, 1]);
});

test('names cannot add a header or a recipient', async () => {
  const { mails, port } = await mailServer();
  const { folder } = project([...mailKeys(port), 'EMAIL_LIST a@lab.test x@y>;z@lab.test']);
  const name = '<script>"a"\r\nBcc: spy@lab.test';
  renameSync(folder, join(folder, '..', name));
  const result = await start(join(folder, '..', name), ['run', 'config.txt', 'OUT_DIR=Data/out', 'SAMPLE==1\nCc: x'])
    .ended;
  rmSync(join(folder, '..', name), { recursive: true });
  expect(result.stderr).toContain('is not a mail address');
  expect(mails[0].to).toEqual(['a@lab.test']);
  expect(mails[0].headers.filter((header) => /^b?cc:/i.test(header))).toEqual([]);
  expect(mails[0].headers.join('\n')).toMatch(/^Content-Type: text\/plain/m);
  expect(mails[0].body).toContain('<script>"a" Bcc: spy@lab.test');
  expect(mails[0].body).toContain('=1 Cc: x');
});

test('the command may call gerald on its own folder', async () => {
  const { run, commandRuns } = project([`POST_RUN_COMMAND echo >> ../ran && '${GERALD}' make`]);
  expect((await run()).status).toBe(0);
  expect(commandRuns()).toBe(1);
});

test('an interrupted command is stopped with its children, and is still owed', async () => {
  const { folder, run } = project(['POST_RUN_COMMAND test -e ../pid || { sleep 100 & echo $! > ../pid; wait; }']);
  const { child, ended } = start(folder, ['run', 'config.txt']);
  const pid = () => existsSync(join(folder, 'pid')) && Number(readFileSync(join(folder, 'pid'), 'utf8'));
  await until(pid);
  child.kill('SIGINT');
  // The pipes close only when the sleeper has gone too.
  expect((await ended).status).not.toBe(0);
  expect((await run()).stdout).toContain('POST_RUN_COMMAND: test');
});

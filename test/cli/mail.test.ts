import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { SMTPServer } from 'smtp-server';
import { sendMail } from '../../cli/build/finishing/mail.js';
import { scratchFolder } from '../support/environment.js';

const WAITS = { connection: 10_000, reply: 10_000, secondTry: 1 };
const refusal = (responseCode) => Object.assign(new Error('not now'), { responseCode });
const servers = [];
let printed;
beforeEach(() => {
  printed = '';
  for (const stream of [process.stdout, process.stderr])
    jest.spyOn(stream, 'write').mockImplementation((text) => Boolean((printed += text)));
});
afterEach(() => {
  jest.restoreAllMocks();
  for (const server of servers.splice(0)) server.close();
});

async function listen(server) {
  servers.push(server.on('error', () => {}));
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  const settings = {
    EMAIL_LIST: ['ana', 'bo'],
    EMAIL_DOMAIN: 'lab.test',
    EMAIL_SERVER: `127.0.0.1:${(server.server ?? server).address().port}`,
  };
  const settledFile = join(scratchFolder(), 'settled');
  return (waits = {}) =>
    sendMail(
      { subject: 'done', text: 'done' },
      { get: (key) => settings[key] },
      { settledFile, waits: { ...WAITS, ...waits } },
    );
}

/** `confirm` answers a whole message. */
async function relay(options = {}, confirm = (done) => done()) {
  const copies = [];
  const onData = async (stream, { envelope, secure }, done) => {
    await stream.toArray();
    copies.push(`${secure ? 'encrypted' : 'plain'} ${envelope.rcptTo.map(({ address }) => address.split('@')[0])}`);
    confirm(done);
  };
  const usual = { authOptional: true, disableReverseLookup: true, logger: false, closeTimeout: 1, onData };
  return { copies, send: await listen(new SMTPServer({ ...usual, ...options })) };
}

test.each([
  [{}, 'encrypted ana,bo'],
  [{ minVersion: 'TLSv1', maxVersion: 'TLSv1', ciphers: 'DEFAULT@SECLEVEL=0' }, 'plain ana,bo'],
])('a relay with TLS %j gets the mail %s', async (options, copy) => {
  const { copies, send } = await relay(options);
  expect([await send(), copies]).toEqual([undefined, [copy]]);
});

test.each([
  ['hangs up', (socket) => socket.end('220 go on\r\n')],
  ['falls silent', (socket) => socket.write('220 go on\r\n')],
  ['declines', (socket) => socket.write('454 no certificate\r\n')],
])('a relay that %s after STARTTLS gets the mail in plain text', async (_, onStartTls) => {
  let copies = 0;
  const server = createServer((socket) => {
    socket.on('error', () => {}).write('220 relay\r\n');
    socket.on('data', (data) => {
      const text = data.toString('latin1');
      if (text.startsWith('EHLO')) socket.write('250-relay\r\n250 STARTTLS\r\n');
      else if (text.startsWith('STARTTLS')) onStartTls(socket);
      else if (text.startsWith('DATA')) socket.write('354 go on\r\n');
      else if (/^(MAIL|RCPT)/.test(text)) socket.write('250 ok\r\n');
      else if (text.endsWith('.\r\n')) socket.write(`250 copy ${++copies}\r\n`);
    });
  });
  const send = await listen(server);
  expect([await send({ connection: 1500 }), copies]).toEqual([undefined, 1]);
});

test.each([
  [1, [undefined, undefined]],
  [2, [expect.stringMatching(/to bo@lab.test: .*450 not now/), undefined]],
])('a recipient who is put off %i times gets one copy in the end, and so do the others', async (times, results) => {
  const onRcptTo = ({ address }, _, done) => done(address.startsWith('bo') && times-- > 0 ? refusal(450) : undefined);
  const { copies, send } = await relay({ onRcptTo, hideSTARTTLS: true });
  expect([await send(), await send()]).toEqual(results);
  expect(copies).toEqual(['plain ana', 'plain bo']);
});

test('a recipient who is refused for good is not tried again, unless all are', async () => {
  let refused = /ana|bo/;
  const onRcptTo = ({ address }, _, done) => done(refused.test(address) ? refusal(550) : undefined);
  const { copies, send } = await relay({ onRcptTo, hideSTARTTLS: true });
  expect(await send()).toContain('550');
  refused = /bo/;
  expect(await send()).toBeUndefined();
  refused = /nobody/;
  expect([await send(), copies]).toEqual([undefined, ['plain ana']]);
  expect(printed).toContain('refused bo@lab.test');
});

test('a relay that takes the message but is too slow to confirm it gets one copy', async () => {
  const { copies, send } = await relay({ hideSTARTTLS: true }, () => {});
  expect([await send({ reply: 1500 }), await send(), copies]).toEqual([undefined, undefined, ['plain ana,bo']]);
  expect(printed).toContain('did not confirm');
});

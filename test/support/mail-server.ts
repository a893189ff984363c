import { SMTPServer } from 'smtp-server';

/** Listens on the loopback, and keeps each mail's text. */
export async function mailServer() {
  const mails = [];
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    logger: false,
    async onData(stream, _, done) {
      mails.push(Buffer.concat(await stream.toArray()).toString());
      done();
    },
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  return { mails, address: `127.0.0.1:${server.server.address().port}`, close: () => server.close() };
}

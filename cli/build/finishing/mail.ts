import { hostname } from 'node:os';
import { createTransport } from 'nodemailer';
import { isMailAddress, splitMailServer } from '../../../configs/values/mail.js';
import type { Parameters } from '../../../configs/language/parameters.js';
import { describeError } from '../../../engine/errors.js';
import { say, warn } from '../../terminal/terminal.js';
import type { Message } from './message.js';

const PATIENCE_MILLISECONDS = 15_000;

/** Gives the cause if no one got it. */
export async function sendMail(message: Message, parameters: Parameters): Promise<string | undefined> {
  const domain = parameters.get('EMAIL_DOMAIN');
  const server = splitMailServer(parameters.get('EMAIL_SERVER') ?? 'localhost');
  if (!server) return 'EMAIL_SERVER is not a host or host:port';
  const to = (parameters.get('EMAIL_LIST') ?? [])
    .filter(isMailAddress)
    .map((address) => (address.includes('@') ? address : `${address}@${domain ?? hostname()}`));
  if (to.length === 0) return 'EMAIL_LIST has no address';
  const transport = createTransport({
    ...server,
    name: domain,
    // Like mail servers among themselves: encrypt where offered, and never refuse over a relay's home-made certificate.
    // No password is sent.
    opportunisticTLS: true,
    tls: { rejectUnauthorized: false },
    connectionTimeout: PATIENCE_MILLISECONDS,
    greetingTimeout: PATIENCE_MILLISECONDS,
    socketTimeout: PATIENCE_MILLISECONDS,
    dnsTimeout: PATIENCE_MILLISECONDS,
  });
  try {
    const from = parameters.get('EMAIL_FROM') ?? `gerald@${domain ?? hostname()}`;
    const { accepted, rejected } = await transport.sendMail({ ...message, from, to });
    say(`Mailed ${accepted.join(', ')}`);
    if (rejected.length > 0) warn(`gerald: warning: the mail server refused ${rejected.join(', ')}`);
    return undefined;
  } catch (error) {
    return `${server.host}:${server.port}: ${describeError(error)}`;
  } finally {
    transport.close();
  }
}

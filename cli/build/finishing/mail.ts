import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import MailComposer from 'nodemailer/lib/mail-composer';
import SMTPConnection, { type SentMessageInfo, type SMTPError } from 'nodemailer/lib/smtp-connection';
import { isMailAddress, splitMailServer } from '../../../configs/values/mail.js';
import type { Parameters } from '../../../configs/language/parameters.js';
import { describeError, errorCode } from '../../../engine/errors.js';
import { say, warn } from '../../terminal/terminal.js';
import type { Message } from './message.js';

export interface MailOptions {
  /** A file that lists who needs this mail no more, so that a later try goes only to the others. */
  readonly settledFile?: string;
  readonly waits?: typeof WAITS;
}

/** In milliseconds. A relay may take long over a message that it has whole, as it scans for viruses. */
const WAITS = { connection: 15_000, reply: 60_000, secondTry: 2_000 };

interface Relay {
  readonly host: string;
  readonly port: number;
  /** What we call ourselves. */
  readonly name: string | undefined;
  readonly waits: typeof WAITS;
}

/** What became of one try. Recipients in neither list have not been reached. */
interface Delivery {
  readonly accepted: readonly string[];
  /** With a 5xx reply, which is final. */
  readonly refused: readonly string[];
  readonly error?: SMTPError;
}

/** Gives the cause if someone is still to get it. */
export async function sendMail(
  message: Message,
  parameters: Parameters,
  { settledFile, waits = WAITS }: MailOptions = {},
): Promise<string | undefined> {
  const domain = parameters.get('EMAIL_DOMAIN');
  const server = splitMailServer(parameters.get('EMAIL_SERVER') ?? 'localhost');
  if (!server) return 'EMAIL_SERVER is not a host or host:port';
  const to = (parameters.get('EMAIL_LIST') ?? [])
    .filter(isMailAddress)
    .map((address) => (address.includes('@') ? address : `${address}@${domain ?? hostname()}`));
  if (to.length === 0) return 'EMAIL_LIST has no address';
  const from = parameters.get('EMAIL_FROM') ?? `gerald@${domain ?? hostname()}`;
  const mail = new MailComposer({ ...message, from, to }).compile();
  const settled = new Set(settledFile && existsSync(settledFile) ? readFileSync(settledFile, 'utf8').split('\n') : []);
  const unsettled = (): string[] => mail.getEnvelope().to.filter((address) => !settled.has(address));

  for (let tries = 1; unsettled().length > 0; tries++) {
    const { accepted, refused, error } = await deliver(mail, unsettled(), { ...server, name: domain, waits });
    if (accepted.length > 0) say(`Mailed ${accepted.join(', ')}`);
    // A relay that refuses everybody is most likely set up wrongly, so the mail stays due.
    const isAllRefused = refused.length === mail.getEnvelope().to.length;
    if (refused.length > 0 && !isAllRefused) warn(`gerald: warning: the mail server refused ${refused.join(', ')}`);
    for (const address of isAllRefused ? [] : [...accepted, ...refused]) {
      settled.add(address);
      if (settledFile) noteSettled(settledFile, address);
    }
    if (unsettled().length === 0) break;
    const whom = unsettled().length < mail.getEnvelope().to.length ? ` to ${unsettled().join(', ')}` : '';
    if (tries > 1 || !isTemporary(error)) return `${server.host}:${server.port}${whom}: ${describeError(error)}`;
    await sleep(waits.secondTry);
  }
  return undefined;
}

async function deliver(mail: ReturnType<MailComposer['compile']>, to: string[], relay: Relay): Promise<Delivery> {
  let connection: SMTPConnection | undefined;
  let isHandedOver = false;
  try {
    const open = (connection = await connect(relay, true));
    const text = mail.createReadStream().on('end', () => (isHandedOver = true));
    const { accepted, rejectedErrors = [] } = await new Promise<SentMessageInfo>((resolve, reject) => {
      open.on('error', reject);
      open.send({ from: mail.getEnvelope().from, to }, text, (error, sent) => (error ? reject(error) : resolve(sent)));
    });
    return { accepted, refused: refusedForGood(rejectedErrors), error: rejectedErrors.find(isTemporary) };
  } catch (caught) {
    const error = caught as SMTPError;
    if (!isHandedOver || errorCode(error) !== 'ETIMEDOUT')
      return { accepted: [], refused: refusedForGood(error.rejectedErrors ?? []), error };
    // Sending again would give everybody a further copy with each build (RFC 1047).
    warn('gerald: warning: the mail server took the whole message, but did not confirm it; it is not sent again');
    return { accepted: to, refused: [] };
  } finally {
    connection?.close();
  }
}

/**
 * As mail servers do among themselves, this encrypts where that is offered, takes any certificate, and goes on in plain
 * text if the encryption fails. That gives nothing away, since no password is sent.
 */
async function connect(relay: Relay, triesEncryption: boolean): Promise<SMTPConnection> {
  const { waits, ...address } = relay;
  const connection = new SMTPConnection({
    ...address,
    opportunisticTLS: true,
    ignoreTLS: !triesEncryption,
    tls: { rejectUnauthorized: false },
    socketTimeout: waits.reply,
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise<void>((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`no answer within ${waits.connection / 1000} s`)), waits.connection);
      connection.on('error', reject);
      connection.connect((error) => (error ? reject(error) : resolve()));
    });
    return connection;
  } catch (error) {
    const failedToEncrypt = connection.upgrading === true || connection.secure || errorCode(error) === 'ETLS';
    connection.close();
    if (triesEncryption && failedToEncrypt && !connection.secureConnection) return await connect(relay, false);
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

function isTemporary(error: SMTPError | undefined): boolean {
  return Math.floor((error?.responseCode ?? 0) / 100) === 4;
}

function refusedForGood(errors: readonly SMTPError[]): string[] {
  return errors.flatMap((error) => (isTemporary(error) ? [] : (error.recipient ?? [])));
}

function noteSettled(file: string, address: string): void {
  try {
    appendFileSync(file, `${address}\n`);
  } catch {
    // On a full disk, they may get a second copy.
  }
}

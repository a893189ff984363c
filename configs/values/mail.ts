// A fault in these is a warning, since mail is never worth refusing a build for.
import type { ValueType } from './value-types.js';

const SMTP_PORT = 25;

/** Without a domain, it is a user of EMAIL_DOMAIN. */
export function isMailAddress(text: string): boolean {
  return /^[^\s\p{Cc}@<>()[\]\\,;:"]+(@[\p{L}\p{N}._-]+)?$/u.test(text);
}

export function splitMailServer(text: string): { host: string; port: number } | undefined {
  const match = /^(?:\[([\da-f:]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(text);
  const port = Number(match?.[3] ?? SMTP_PORT);
  return match && port >= 1 && port <= 65535 ? { host: match[1] ?? match[2], port } : undefined;
}

export const mailAddress: ValueType<string> = {
  description: 'address',
  parse(written, warn) {
    const address = written.replace(/;$/, '').replace(/^<(.*)>$/, '$1');
    if (!isMailAddress(address)) warn(`"${written}" is not a mail address, and gets no mail`, 'write user@domain');
    return address;
  },
};

export const mailServer: ValueType<string> = {
  description: 'host or host:port',
  parse(written, warn) {
    if (!splitMailServer(written)) warn(`"${written}" is not a mail server`, 'write host or host:port');
    return written;
  },
};

export const mailDomain: ValueType<string> = {
  description: 'domain',
  parse(written, warn) {
    const domain = written.replace(/[^\p{L}\p{N}._-]/gu, '');
    if (domain !== written.replace(/^@/, '')) warn(`"${written}" is not a domain`, 'write it as in example.org');
    return domain;
  },
};

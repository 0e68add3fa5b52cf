import type { MailerService, MailerTransportFactory } from '@nestjs-modules/mailer';
import { spawn } from 'node:child_process';
import {
  replaceSendmailSpawn,
  resolvedOptionsOf,
  transportKindOf,
  wrapSocketSource,
} from '../../base/internals/nodemailer';
import { installedFile, loadLazily } from '../../base/package/package-files';
import { SmtpSockets } from './smtp-sockets';

const MINUTE = 60_000;

const SMTP_DEFAULTS = {
  // RFC 5321, 4.5.3.2. A client that hangs up before the last answer sends the mail twice.
  greetingTimeout: 5 * MINUTE,
  socketTimeout: 10 * MINUTE,
  // In nodemailer 10 this one runs until the greeting.
  connectionTimeout: 6 * MINUTE,
  // Before 10, a pool reconnects without end to a server that hangs up.
  maxRequeues: 5,
};

/** Room for the longest greeting and the longest last answer. */
export const LONGEST_SEND_MS = 20 * MINUTE;

interface TransportOptions {
  url?: string;
  pool?: boolean;
  sendmail?: boolean;
  tls?: object;
  auth?: { user?: string; pass?: string | number };
  send?: unknown;
}

/** What nodemailer's `createTransport` answers. A plugin's `close` may answer a promise. */
type Nodemailer = { close(): unknown } & ReturnType<MailerTransportFactory['createTransport']>;

/** They are loaded at the first send, which is too late to learn that one is missing. */
export function requireMailerPackages(): void {
  const missing = ['@nestjs-modules/mailer', 'nodemailer'].filter((name) => !installedFile(name));
  if (missing.length === 0) return;
  throw new Error(
    `mail.transport needs packages that are missing: npm install ${missing.join(' ')}. ` +
      'If the app is bundled, then run `npx gatehouse copy-files` again.',
  );
}

const mailerPackage = () => loadLazily('@nestjs-modules/mailer') as typeof import('@nestjs-modules/mailer');
const nodemailerPackage = () => loadLazily('nodemailer') as { createTransport(options: object): Nodemailer };

const optionsIn = (nodemailer: Nodemailer): TransportOptions | undefined => resolvedOptionsOf(nodemailer);

/** The host's own values win. Before 10, nodemailer drops whatever stands beside a `url`, so that is read first. */
function optionsOf({ url, ...given }: TransportOptions): TransportOptions {
  // nodemailer 8 takes a backslash in the password for the end of the host, and prints the URL in a warning.
  const fromUrl = url
    ? optionsIn(nodemailerPackage().createTransport({ url: url.replaceAll('\\', '%5C') }))
    : undefined;
  const nested = (name: 'tls' | 'auth') => given[name] && { [name]: { ...given[name], ...fromUrl?.[name] } };
  return { ...SMTP_DEFAULTS, ...given, ...fromUrl, ...nested('tls'), ...nested('auth') };
}

/** A MailerService of our own, since a second MailerModule would replace the host's. `closing` cuts off what it opens. */
export class OwnMailer {
  readonly service: MailerService;
  readonly speaksSmtp: boolean;
  private readonly nodemailer: Nodemailer;

  constructor(transport: string | object, closing: AbortSignal) {
    const given: TransportOptions =
      typeof transport === 'object' ? transport : transport === 'sendmail' ? { sendmail: true } : { url: transport };
    const isPlugin = typeof given.send === 'function';
    const options: object = isPlugin ? given : optionsOf(given);
    this.nodemailer = nodemailerPackage().createTransport(options);
    const factory = { createTransport: () => this.nodemailer };
    this.service = new (mailerPackage().MailerService)({ transport: options }, factory);
    const kind = isPlugin ? undefined : transportKindOf(this.nodemailer);
    this.speaksSmtp = kind === 'smtp';
    // The send that it belongs to fails too, and an error nobody hears would end the process.
    this.nodemailer.on('error', () => undefined);

    if (this.speaksSmtp) {
      const sockets = new SmtpSockets(closing, optionsIn(this.nodemailer)?.pool ? undefined : LONGEST_SEND_MS);
      wrapSocketSource(this.nodemailer, (source, isProxy) =>
        isProxy ? sockets.through(source) : sockets.from(source),
      );
    } else if (kind === 'sendmail') {
      replaceSendmailSpawn(this.nodemailer, (path, args) =>
        spawn(path, args, { signal: closing, timeout: LONGEST_SEND_MS }),
      );
    }
  }

  /** Connects and logs in. */
  async verify(): Promise<void> {
    await this.nodemailer.verify();
  }

  /** Ends a pool, or a plugin. */
  async close(): Promise<void> {
    await this.nodemailer.close();
  }

  /** A server may quote the login that it refuses, as it was sent or decoded. */
  withoutPassword(text: string): string {
    const { user = '', pass } = optionsIn(this.nodemailer)?.auth ?? {};
    if (!pass) return text;
    const encoded = [`\0${user}\0${pass}`, String(pass)].map((form) => Buffer.from(form).toString('base64'));
    return [...encoded, String(pass)].reduce((rest, form) => rest.replaceAll(form, '[password]'), text);
  }
}

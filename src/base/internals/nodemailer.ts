import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';

interface SmtpTarget {
  host?: string;
  port?: number | string;
  secure?: boolean;
  localAddress?: string;
  connectionTimeout?: number;
}

/** nodemailer's `getSocket`. */
export type SocketSource = (
  target: SmtpTarget,
  done: (error: Error | null, result?: { connection?: Socket } | false) => void,
) => void;

type Spawn = (path: string, args: string[]) => ChildProcess;

/** The inside of what `createTransport` answers. */
interface Mailer {
  transporter: { name?: string; options?: object; getSocket: SocketSource; _spawn?: Spawn };
  /** Set for a proxy. It replaces the transporter's at the first send. */
  getSocket?: SocketSource;
}

/** Nothing else says which built-in transport the options chose. */
export function transportKindOf(mailer: object): 'smtp' | 'sendmail' | undefined {
  const { name = '' } = (mailer as Mailer).transporter;
  if (name.startsWith('SMTP')) return 'smtp';
  return name === 'Sendmail' ? 'sendmail' : undefined;
}

/** With what a URL or a `service` stands for. nodemailer's reader of URLs is not among its documented calls. */
export const resolvedOptionsOf = (mailer: object): object | undefined => (mailer as Mailer).transporter.options;

/** The `getSocket` option loses to a `proxy`, whose own source is to be had only here. */
export function wrapSocketSource(mailer: object, wrap: (source: SocketSource, isProxy: boolean) => SocketSource): void {
  const inside = mailer as Mailer;
  const { transporter, getSocket: proxy } = inside;
  inside.getSocket = proxy ? wrap(proxy, true) : wrap(transporter.getSocket.bind(transporter), false);
}

/** No option limits or ends the sendmail process. */
export function replaceSendmailSpawn(mailer: object, spawn: Spawn): void {
  (mailer as Mailer).transporter._spawn = spawn;
}

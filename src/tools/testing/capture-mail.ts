import type { MailKind, MailMessage } from '../../base/options/mail.options';
import { MailTransport } from '../../core/mail/mail.transport';
import { OutboxWorker } from '../../core/mail/outbox.worker';
import { canonicalEmail } from '../../core/users/email-address';
import type { TestApp } from './test-app';

export interface MailFilter {
  to?: string;
  kind?: MailKind;
}

/** Each method first sends the mail that is still in the outbox. */
export interface Inbox {
  /** Oldest first. */
  all(filter?: MailFilter): Promise<MailMessage[]>;
  /** Throws if there is none. */
  last(filter?: MailFilter): Promise<MailMessage>;
  clear(): Promise<void>;
}

const inboxes = new WeakMap<MailTransport, Inbox>();

const matches = (message: MailMessage, { to, kind }: MailFilter) =>
  (kind === undefined || message.kind === kind) &&
  (to === undefined || canonicalEmail(message.to) === canonicalEmail(to));

function inboxOf(messages: MailMessage[], worker: OutboxWorker): Inbox {
  const all = async (filter: MailFilter = {}) => {
    await worker.flush();
    return messages.filter((message) => matches(message, filter));
  };
  const last = async (filter: MailFilter = {}) => {
    const message = (await all(filter)).at(-1);
    if (message) return message;
    const sent = messages.map(({ kind, to }) => `${kind} to ${to}`).join(', ') || 'nothing';
    throw new Error(`No mail matches ${JSON.stringify(filter)}. Sent since captureMail or clear: ${sent}.`);
  };
  const clear = async () => {
    await worker.flush();
    messages.length = 0;
  };
  return { all, last, clear };
}

/** From now on the module's mail goes to the inbox that this returns, whatever the `mail` options say. */
export function captureMail(app: TestApp): Inbox {
  const transport = app.get(MailTransport);
  let inbox = inboxes.get(transport);
  if (!inbox) {
    const messages: MailMessage[] = [];
    transport.send = (message) => Promise.resolve(void messages.push(message));
    inbox = inboxOf(messages, app.get(OutboxWorker));
    inboxes.set(transport, inbox);
  }
  return inbox;
}

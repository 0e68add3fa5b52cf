import { reasonOf } from '../../base/errors/auth.error';

/** Servers often hold back their verdict on the sender until RCPT, and then word it as they would for a recipient. */
const MENDABLE = /sender|verification failed for|try again later|\brate\b|limit|quota/i;
/** RFC 3463 and 7505: no such mailbox, no such domain, moved away, and a domain that takes no mail. */
const GONE_STATUSES = ['5.1.1', '5.1.2', '5.1.6', '5.1.10'];
const GONE_AT_RCPT = [
  /(no such|unknown) (user|mailbox|recipient)/i,
  /(user|mailbox|recipient) (is )?(unknown|not found|disabled|does not exist)/i,
  /account that you tried to reach is (disabled|inactive)/i,
];
/** Yahoo says this only once it has the message. */
const GONE = /user doesn't have a \S+ account/i;
const MALFORMED = /^5\.1\.3 |invalid RCPT TO address|malformed address/i;

const needsSmtpUtf8 = (address: string) => /\P{ASCII}.*@/u.test(address);

/** The step and words of a final refusal that may be about the recipient. */
function refusalIn(error: unknown): { atRecipient: boolean; reply: string } | undefined {
  const { responseCode, command, response } = (error ?? {}) as Record<string, unknown>;
  // With no SMTP command beside it, a code below 550 may be an HTTP status.
  const lowest = command === undefined ? 550 : 500;
  const atRecipient = command === undefined || command === 'RCPT TO';
  if (!(Number(responseCode) >= lowest) || !(atRecipient || command === 'DATA')) return undefined;
  return { atRecipient, reply: typeof response === 'string' ? response : reasonOf(error) };
}

/**
 * Whether a refusal plainly says that the recipient can get no mail. A reply code alone never does: servers answer 550
 * to limits, block lists and wrong settings too, and mail that is kept goes out once those are mended.
 */
export function blamesRecipient(error: unknown, { from, to }: { from: string; to: string }): boolean {
  const refusal = refusalIn(error);
  if (!refusal || refusal.reply.toLowerCase().includes(`<${from.toLowerCase()}>`)) return false;
  // Without the codes that open each line, and without addresses, whose words say nothing.
  const words = refusal.reply
    .replace(/^5\d\d[ -]#?|(?<=\n)5\d\d[ -](5\.\d+\.\d+ )?/g, '')
    .split(/\s+/)
    .filter((word) => !word.includes('@'))
    .join(' ');
  const [status = ''] = words.split(' ');
  if (status.startsWith('5.7.') || MENDABLE.test(words)) return false;
  if (GONE_STATUSES.includes(status) || GONE.test(words)) return true;
  if (!refusal.atRecipient) return false;
  return GONE_AT_RCPT.some((pattern) => pattern.test(words)) || (MALFORMED.test(words) && !needsSmtpUtf8(to));
}

/** A server without SMTPUTF8 calls such an address malformed, and does not say what it lacks. */
export const adviceOn = (error: unknown, to: string): string =>
  needsSmtpUtf8(to) && refusalIn(error)
    ? ' (The address has characters outside ASCII before the @, which needs a mail server with SMTPUTF8.)'
    : '';

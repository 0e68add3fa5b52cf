import { createHash } from 'node:crypto';
import type { PasswordConfig } from '../../base/options/password.options';
import { spellingsOf } from './password-text';
import { PasswordUnavailableError } from './unavailable.error';

type Settings = Exclude<PasswordConfig['breachCheck'], false>;

const PREFIX_DIGITS = 5;
const LARGEST_REPLY = 2 ** 20;
const RETRY_AFTER = 5;
const ENTRY = /^[\dA-F]{35}:\d+$/;

const down = (reason: string) => new PasswordUnavailableError(`the breach check ${reason}`, RETRY_AFTER);

async function readBody({ body }: Response): Promise<string> {
  let text = '';
  for await (const chunk of body?.pipeThrough(new TextDecoderStream()) ?? []) {
    text += chunk;
    if (text.length > LARGEST_REPLY) throw down('sent too large a reply');
  }
  return text;
}

async function fetchRange(prefix: string, { url, timeout }: Settings): Promise<string> {
  const address = new URL(url);
  address.pathname = `${url.pathname.replace(/\/$/, '')}/${prefix}`;
  const signal = AbortSignal.timeout(timeout.milliseconds);
  // Padding keeps the reply's size from showing which range was asked for.
  const headers = { 'Add-Padding': 'true', 'User-Agent': 'nestjs-gatehouse' };
  try {
    const response = await fetch(address, { headers, signal, redirect: 'manual' });
    if (response.status === 200) return await readBody(response);
    await response.body?.cancel();
    throw down(`answered with status ${response.status}`);
  } catch (error) {
    if (error instanceof PasswordUnavailableError) throw error;
    // What fetch() throws may quote the address, which holds part of the password's hash.
    throw down(signal.aborted ? `did not answer within ${timeout.milliseconds} ms` : 'could not be reached');
  }
}

async function isListed(password: string, settings: Settings): Promise<boolean> {
  const digest = createHash('sha1').update(password).digest('hex').toUpperCase();
  const range = await fetchRange(digest.slice(0, PREFIX_DIGITS), settings);
  const entries = range.toUpperCase().split(/\s+/).filter(Boolean);
  // A proxy's error page must not read as "not listed". Nor must an empty reply: every real range has entries.
  if (entries.length === 0) throw down('sent an empty reply');
  if (!entries.every((entry) => ENTRY.test(entry))) throw down('sent something other than a list of hashes');
  // Padding entries have a count of 0.
  return entries.some((entry) => entry.startsWith(digest.slice(PREFIX_DIGITS)) && !/:0+$/.test(entry));
}

/** Asks the Pwned Passwords range API about each spelling that would log in. */
export async function isBreached(password: string, settings: Settings): Promise<boolean> {
  for (const spelling of spellingsOf(password)) if (await isListed(spelling, settings)) return true;
  return false;
}

import { reasonOf } from '../../base/errors/auth.error';
import type { AuthConfig } from '../../base/options/auth.config';
import { bounded } from './bounded';
import { OwnMailer } from './own-mailer';

const CHECK_MS = 15_000;

/** Connects and logs in, and sends nothing. What it throws has no password in it. */
export async function checkSmtpLogin({ transport }: AuthConfig['mail']): Promise<'ok' | 'not-smtp'> {
  if (!transport || transport === 'console' || transport === 'host') return 'not-smtp';
  const closing = new AbortController();
  const mailer = new OwnMailer(transport, closing.signal);
  if (!mailer.speaksSmtp) return 'not-smtp';
  const problem = await bounded(mailer.verify(), CHECK_MS).then(() => undefined, reasonOf);
  await mailer.close();
  closing.abort();
  if (problem !== undefined) throw new Error(mailer.withoutPassword(problem));
  return 'ok';
}

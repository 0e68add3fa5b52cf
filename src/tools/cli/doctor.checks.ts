import type { DataSource } from 'typeorm';
import type { Keyring } from '../../base/crypto/keyring';
import { Database } from '../../base/database/database';
import type { AuthConfig } from '../../base/options/auth.config';
import { checkSmtpLogin } from '../../core/mail/smtp-check';
import { CheckValues, type KeyStanding } from '../../core/site-key/check-values';
import { WRONG_KEY, unreadableRows } from '../../core/site-key/site-key-check';
import { SEALED } from '../../wiring/catalogs';
import { appOptions } from './app-options';
import type { Finding } from './findings';
import type { Host } from './host';
import { startModule } from './services';

const KEY_FINDINGS: Record<KeyStanding, Finding> = {
  current: ['ok', 'It matches the stored check value.'],
  next: ['ok', 'It is new, and site.previousKeys has the stored one. The app records it when it next starts.'],
  former: [
    'warning',
    'The app has moved on to a key in site.previousKeys. Make that one site.key, or run `gatehouse forget-key` ' +
      'if the rotation was called off.',
  ],
  wrong: ['failed', WRONG_KEY],
  unrecorded: ['warning', 'There is no check value to compare it with. Start the app, which stores one.'],
  forgotten: ['warning', 'The old key is forgotten. Start the app, which records this one.'],
};

const LEFT_BEHIND = [
  `It matches the stored check value, but some ${SEALED.names} need another key. Add that one to site.previousKeys.`,
  ...SEALED.remedies.map((remedy) => `If it is lost, ${remedy}.`),
].join(' ');

export async function keyFinding(dataSource: DataSource, keyring: Keyring): Promise<Finding> {
  const database = new Database(dataSource);
  const standing = await new CheckValues(database).standingOf(keyring);
  if (standing !== 'current' && standing !== 'unrecorded') return KEY_FINDINGS[standing];
  if ((await SEALED.openedBy(keyring, database)) === 'all') return KEY_FINDINGS[standing];
  return standing === 'current' ? ['warning', LEFT_BEHIND] : ['failed', unreadableRows(SEALED)];
}

/** Finds what only the services know, such as a missing package. It closes the data source. */
export async function startUpFinding(dataSource: DataSource, host: Host): Promise<Finding> {
  const { options } = await appOptions(host, undefined, dataSource);
  await (await startModule(dataSource, options, () => undefined)).close();
  return ['ok', "Gatehouse's services start."];
}

export async function smtpFinding(mail: AuthConfig['mail']): Promise<Finding> {
  return (await checkSmtpLogin(mail)) === 'ok'
    ? ['ok', 'The server takes the connection, and the login if there is one. No mail was sent.']
    : ['skipped', 'mail.transport names no SMTP server.'];
}

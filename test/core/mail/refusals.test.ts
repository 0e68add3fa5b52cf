import { describe, expect, it } from 'vitest';
import { blamesRecipient } from '../../../src/core/mail/refusal';

const from = 'no-reply@shop.example';
const RCPT = 'RCPT TO';

const givesUp = (command, response, to = 'ada@example.org') =>
  blamesRecipient({ command, response, responseCode: parseInt(response) }, { from, to });

// Servers' replies, cut short and with our addresses. Those marked "any" are made up.
const RECIPIENTS_FAULT = [
  ['Gmail', RCPT, '550-5.1.1 The email account that you tried to reach does not exist. Please try\n550 5.1.1 again'],
  ['Gmail', RCPT, '550-5.2.1 The email account that you tried to reach is\n550 5.2.1 inactive.'],
  ['Gmail', RCPT, "553 5.1.2 We weren't able to find the recipient domain."],
  ['Gmail', RCPT, '553 5.1.3 The recipient address <a..b@example.org> is not a valid RFC 5321 address.'],
  ['Microsoft 365', RCPT, '550 5.1.10 RESOLVER.ADR.RecipientNotFound; Recipient not found by SMTP address lookup'],
  ['Yahoo', 'DATA', "554 delivery error: dd This user doesn't have a yahoo.com account (ada@yahoo.com)"],
  ['SES', RCPT, '501 Invalid RCPT TO address provided'],
  ['Postfix', RCPT, '550 5.1.1 <ada@example.org>: Recipient address rejected: User unknown in virtual mailbox table'],
  ['Postfix', RCPT, '550 5.1.1 <sender.limit@example.org>: Recipient address rejected: User unknown'],
  ['Exim', RCPT, '550 No Such User Here'],
];

const KEPT = [
  ['Gmail', 'DATA', '550 5.4.5 Daily user sending limit exceeded.'],
  ['Gmail', RCPT, '550 5.4.5 Daily sending quota exceeded'],
  ['Gmail', 'DATA', '550-5.7.1 Daily SMTP relay limit exceeded for user'],
  ['Gmail', RCPT, '550-5.2.1 The user you are trying to contact is receiving mail at a rate that prevents'],
  ['Gmail', 'AUTH PLAIN', '535-5.7.8 Username and Password not accepted.'],
  ['Microsoft 365', 'DATA', '554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException'],
  ['Microsoft 365', 'DATA', '554 5.2.252 SendAsDenied; ada@shop.example not allowed to send as'],
  ['Microsoft 365', RCPT, '550 5.1.8 Access denied, bad outbound sender'],
  ['Microsoft 365', RCPT, '550 5.7.606 Access denied, banned sending IP [203.0.113.7]'],
  ['Microsoft 365', RCPT, '550 5.4.1 Recipient address rejected: Access denied'],
  ['Microsoft 365', 'MAIL FROM', '530 5.7.57 SMTP; Client was not authenticated to send anonymous mail'],
  ['Yahoo', 'DATA', '554 Message not allowed - [299]'],
  ['SES', 'DATA', '554 Message rejected: Email address is not verified.'],
  ['SES', 'CONN', '421 Too many concurrent SMTP connections'],
  ['SendGrid', 'DATA', '550 The from address does not match a verified Sender Identity.'],
  ['Mailgun', 'DATA', '554 Sandbox subdomains are for test purposes only.'],
  ['Mailgun', 'DATA', '421 Domain shop.example is not allowed to send'],
  ['GMX', RCPT, '550-Requested action not taken: mailbox unavailable\n550 Failure sending mail. Try again later.'],
  ['Postfix', RCPT, `553 5.7.1 <${from}>: Sender address rejected: not owned by user shop`],
  ['Postfix', RCPT, '550 5.1.0 <bounce@shop.example>: Sender address rejected: User unknown in virtual mailbox table'],
  ['Postfix', RCPT, '554 5.7.1 <ada@example.org>: Relay access denied'],
  ['Postfix', RCPT, '554 5.7.1 <ada@example.org>: Recipient address rejected: Access denied'],
  ['Postfix', RCPT, '554 5.7.1 Service unavailable; Client host [5.1.1.7] blocked using zen.spamhaus.org'],
  ['Postfix', RCPT, '450 4.1.1 <ada@example.org>: Recipient address rejected: User unknown'],
  ['Exim', RCPT, '550-Verification failed for <a@shop.example>\n550-No Such User Here\n550 Sender verify failed'],
  ['Exim', RCPT, '550 relay not permitted'],
  ['Exim', RCPT, '550 Unrouteable address'],
  ['any', RCPT, `550 5.1.1 <${from}>... User unknown`],
  ['any', RCPT, '550 5.7.1 User unknown'],
  ['any', RCPT, '550 No'],
  ['any', 'MAIL FROM', '550 5.1.1 User unknown'],
  ['any', 'DATA', '550 User unknown'],
];

describe('a refusal', () => {
  it.each(RECIPIENTS_FAULT)('by %s at %s is final: %j', (_, ...reply) => expect(givesUp(...reply)).toBe(true));

  it.each(KEPT)('by %s at %s keeps the mail: %j', (_, ...reply) => expect(givesUp(...reply)).toBe(false));

  it('of an address as malformed keeps the mail, if the server may only lack SMTPUTF8', () => {
    const refuse = (to) => givesUp(RCPT, '501 Invalid RCPT TO address provided', to);
    expect(['rené@example.org', 'ada@bücher.example'].map(refuse)).toEqual([false, true]);
  });

  it('from mail.send is final only with a code that HTTP does not have', () => {
    const thrown = (responseCode) => Object.assign(new Error('user not found'), { responseCode });
    const errors = [404, 500, 503, 530].map(thrown).concat(undefined, null, 'text', thrown(550));
    const verdicts = errors.map((error) => blamesRecipient(error, { from, to: 'ada@example.org' }));
    expect(verdicts).toEqual([...Array(7).fill(false), true]);
  });
});

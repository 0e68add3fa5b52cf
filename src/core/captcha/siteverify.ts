import { isRecord } from '../../base/options/rules';

const LARGEST_REPLY = 65_536;

/** The reply that reCAPTCHA, hCaptcha and Turnstile have in common. */
export interface Verdict extends Record<string, unknown> {
  success: boolean;
  errorCodes: unknown[];
}

async function post(url: URL, form: URLSearchParams, signal: AbortSignal): Promise<{ status: number; text: string }> {
  // A redirect that was followed would take the secret along.
  const { status, body } = await fetch(url, { method: 'POST', body: form, redirect: 'manual', signal });
  let text = '';
  for await (const chunk of body?.pipeThrough(new TextDecoderStream()) ?? []) {
    text += chunk;
    if (text.length > LARGEST_REPLY) return { status, text: '' };
  }
  return { status, text };
}

function parse(text: string): Verdict | undefined {
  try {
    const reply: unknown = JSON.parse(text);
    if (!isRecord(reply) || typeof reply.success !== 'boolean') return undefined;
    return { ...reply, success: reply.success, errorCodes: [reply['error-codes'] ?? []].flat() };
  } catch {
    return undefined;
  }
}

/** Asks a provider about an answer. What it throws quotes neither the request nor the reply. */
export async function siteverify(url: URL, form: URLSearchParams, timeoutMs: number): Promise<Verdict> {
  const signal = AbortSignal.timeout(timeoutMs);
  const { status, text } = await post(url, form, signal).catch(() => {
    throw new Error(`${url.host} ${signal.aborted ? `did not answer within ${timeoutMs} ms` : 'could not be reached'}`);
  });
  const verdict = parse(text);
  // A refusal may come with status 400.
  if (verdict && (status === 200 || (status === 400 && !verdict.success))) return verdict;
  throw new Error(
    `${url.host} answered with ${status === 200 ? 'something other than a verdict' : `status ${status}`}`,
  );
}

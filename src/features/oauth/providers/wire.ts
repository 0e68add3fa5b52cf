import { isLoopback } from '../../../base/options/parse-url';
import { isRecord } from '../../../base/options/rules';

const LARGEST_REPLY = 1024 * 1024;

/** The provider gave no answer that can be judged. Its message is fit for the log. */
export class Outage extends Error {}

/** A reply that has been read whole. */
interface Reply {
  status: number;
  headers: Headers;
  body: Buffer;
}

type Sent = Pick<RequestInit, 'method' | 'body'> & { headers: Record<string, string> };

export function parsedObject(json: string | Buffer): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(json.toString());
    return isRecord(value) ? value : {};
  } catch {
    return {};
  }
}

/** The requests of one step of a login. They share one time limit, and each reply has a limit on its size. */
export class Wire {
  private readonly signal: AbortSignal;
  #posted?: Promise<Reply>;

  constructor(
    private readonly timeoutMs: number,
    private readonly userAgent?: string,
  ) {
    this.signal = AbortSignal.timeout(timeoutMs);
  }

  /** Our only POST redeems a code, which works once. So if it is asked for again, it gets the first one's reply. */
  readonly fetch = async (url: string, sent: Sent): Promise<Response> => {
    const reply = sent.method === 'POST' ? (this.#posted ??= this.send(url, sent)) : this.send(url, sent);
    const { status, headers, body } = await reply;
    return new Response(body.length > 0 ? body : null, { status, headers });
  };

  /** What the token endpoint answered, if it did. Nothing in it has been checked. */
  async tokenReply(): Promise<Record<string, unknown>> {
    const reply = await this.#posted?.catch(() => undefined);
    return parsedObject(reply?.body ?? '');
  }

  private async send(address: string, { method, headers, body }: Sent): Promise<Reply> {
    const { signal, userAgent } = this;
    const url = new URL(address);
    if (url.protocol !== 'https:' && !isLoopback(url.hostname)) throw new Outage(`${url.host} is not on https`);
    try {
      const sent = { method, body, headers: { ...headers, ...(userAgent && { 'user-agent': userAgent }) } };
      // A redirect that was followed would take the secret along.
      const response = await fetch(url, { ...sent, redirect: 'manual', signal });
      const { status } = response;
      const chunks: Uint8Array[] = [];
      let size = 0;
      for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
        if ((size += chunk.length) > LARGEST_REPLY) throw new Outage(`${url.host} answered with more than 1 MB`);
        chunks.push(chunk);
      }
      if (status >= 500 || status === 429) throw new Outage(`${url.host} answered with status ${status}`);
      return { status, headers: response.headers, body: Buffer.concat(chunks) };
    } catch (error) {
      if (error instanceof Outage) throw error;
      // Such as ENOTFOUND, or what is wrong with its certificate.
      const code =
        /^[A-Z_\d]+$/.exec(String((error as { cause?: { code?: unknown } }).cause?.code))?.[0] ?? 'no cause given';
      const fault = signal.aborted ? `did not answer within ${this.timeoutMs} ms` : `could not be reached (${code})`;
      throw new Outage(`${url.host} ${fault}`);
    }
  }
}

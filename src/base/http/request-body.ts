import type { IncomingMessage } from 'node:http';
import { parse as parseForm } from 'node:querystring';

import { AuthError, unavailable } from '../errors/auth.error';
import { isRecord } from '../options/rules';
import type { HttpRequest } from './exchange';

/** As Express's own parsers. */
const LARGEST_BODY = 100 * 1024;

export const JSON_TYPE = 'application/json';
export const FORM_TYPE = 'application/x-www-form-urlencoded';

type BodyFault = 'request_too_large' | 'request_json_broken' | 'request_content_type';

/** It never quotes the body, which may hold a password. */
export const bodyError = (fault?: BodyFault): AuthError => new AuthError('request_invalid', { message: fault });

function streamOf(request: HttpRequest & { raw?: unknown }): IncomingMessage {
  const stream: unknown = request.raw ?? request;
  return stream as IncomingMessage;
}

export const mediaTypeOf = (request: HttpRequest): string | undefined =>
  streamOf(request).headers['content-type']?.split(';', 1)[0]?.trim().toLowerCase();

export function announcesBody(request: HttpRequest): boolean {
  const { headers } = streamOf(request);
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}

async function bytesOf(stream: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    // Destroying the request would cut off the reply as well.
    for await (const chunk of stream.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > LARGEST_BODY) break;
      chunks.push(chunk);
    }
  } catch {
    throw bodyError();
  }
  if (size <= LARGEST_BODY) return Buffer.concat(chunks);
  stream.resume();
  throw bodyError('request_too_large');
}

function decode(bytes: Buffer, contentType = ''): string {
  try {
    return new TextDecoder(/;\s*charset="?([\w-]+)/i.exec(contentType)?.[1]).decode(bytes);
  } catch {
    throw bodyError('request_content_type');
  }
}

function parseJson(text: string): unknown {
  try {
    return text ? JSON.parse(text) : {};
  } catch {
    throw bodyError('request_json_broken');
  }
}

/** Parses JSON or a form where the host has not: with `bodyParser: false`, or with a parser that keeps bodies raw. */
export async function parseBody(request: HttpRequest): Promise<void> {
  const type = mediaTypeOf(request);
  if (type !== JSON_TYPE && type !== FORM_TYPE) return;
  const stream = streamOf(request);
  let { body } = request;
  // An older body-parser leaves `{}` on a request that it passes over.
  const isMissing = body === undefined || (isRecord(body) && !Buffer.isBuffer(body) && Object.keys(body).length === 0);
  if (isMissing && stream.readable && !stream.readableDidRead) body = await bytesOf(stream);
  if (body === undefined && stream.readableDidRead) {
    throw unavailable('A middleware has read the request, and left no request.body. Keep it off these routes.');
  }
  if (Buffer.isBuffer(body)) body = decode(body, stream.headers['content-type']);
  if (typeof body === 'string') request.body = type === FORM_TYPE ? parseForm(body) : parseJson(body);
}

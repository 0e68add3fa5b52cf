import { type ExecutionContext, createParamDecorator } from '@nestjs/common';
import { httpExchangeOf, queryOf } from '../../../base/http/exchange';
import { isBlank } from '../../../base/options/environment-text';
import type { Schema } from '../../../web/openapi/swagger';
import { INTEGER, STRING, TIME, listOf, object } from '../../../web/openapi/schemas';

/** In place of `@Query()`, which goes through the host's parser and pipes. A blank value asks for nothing. */
export const GivenQuery = createParamDecorator((_: unknown, context: ExecutionContext) =>
  Object.fromEntries(Object.entries(queryOf(httpExchangeOf(context).request)).filter(([, value]) => !isBlank(value))),
);

export const PAGE_QUERY = { limit: 'From 1 to 1000. Default 50.', after: 'The `next` of the page before.' };

export const orNull = (schema: Schema): Schema => ({ ...schema, nullable: true });

export const pageOf = (item: Schema, next: Schema = INTEGER) => ({ items: listOf(item), next: orNull(next) });

export const AUDIT_ENTRY = {
  title: 'AuthAuditEntry',
  ...object({
    id: INTEGER,
    userId: orNull(INTEGER),
    event: STRING,
    ip: orNull(STRING),
    userAgent: orNull(STRING),
    details: { type: 'object', description: "The event's own fields. `actorId` is the admin who did it." },
    createdAt: TIME,
  }),
};

import { Controller, Get, Inject, Injectable, UseGuards } from '@nestjs/common';
import { eq } from 'drizzle-orm';
import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
import { pgTable, text, uuid } from 'drizzle-orm/pg-core';
import { AuthEvents, CurrentUser, SessionGuard } from '../../src';

export const users = pgTable('users', { id: uuid().primaryKey() });
export const orders = pgTable('orders', { item: text(), userId: uuid('user_id').references(() => users.id) });

@Controller('my-orders')
@UseGuards(SessionGuard)
export class OrdersController {
  constructor(@Inject('DB') private readonly db: NodePgDatabase) {}

  @Get()
  list(@CurrentUser('externalId') userId: string) {
    return this.db.select().from(orders).where(eq(orders.userId, userId));
  }
}

/** Keeps one row of yours for each account, in the account's own transaction. */
@Injectable()
export class UserRows {
  constructor(events: AuthEvents) {
    for (const name of ['account.registered', 'account.created'] as const)
      events.within(name, ({ user }, tx) => tx.query('INSERT INTO users (id) VALUES ($1)', [user.externalId]));
    events.within('account.deleted', ({ user }, tx) => tx.query('DELETE FROM users WHERE id = $1', [user.externalId]));
  }
}

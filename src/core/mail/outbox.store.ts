import { Injectable } from '@nestjs/common';
import { In, LessThanOrEqual, Not } from 'typeorm';
import { Database } from '../../base/database/database';
import { OutboxMail } from './outbox-mail.entity';

/** A claim is short, so that mail held by a process that died soon goes out, and is renewed while sending lasts. */
const CLAIM_MS = 15_000;

const claimEnd = () => new Date(Date.now() + CLAIM_MS);

/** Instances share the outbox: a row belongs to the one whose update counted its latest try. */
@Injectable()
export class OutboxStore {
  constructor(private readonly database: Database) {}

  /** Soonest first. */
  dueBy(time: number, except: number[], take: number): Promise<OutboxMail[]> {
    const where = { dueAt: LessThanOrEqual(new Date(time)), ...(except.length > 0 && { id: Not(In(except)) }) };
    return this.database.read((db) => db.manager.find(OutboxMail, { where, order: { dueAt: 'ASC' }, take }));
  }

  async claim(mail: OutboxMail): Promise<boolean> {
    const unclaimed = { id: mail.id, tries: mail.tries, dueAt: mail.dueAt };
    const claimed = { tries: ++mail.tries, dueAt: claimEnd() };
    return (await this.database.write((db) => db.manager.update(OutboxMail, unclaimed, claimed))).affected === 1;
  }

  renew(mail: OutboxMail): Promise<void> {
    return this.postpone(mail, claimEnd());
  }

  /** Does nothing if another instance has taken the mail over, as while this process was frozen. */
  async postpone({ id, tries }: OutboxMail, dueAt: Date): Promise<void> {
    await this.database.write((db) => db.manager.update(OutboxMail, { id, tries }, { dueAt }));
  }

  async delete({ id }: OutboxMail): Promise<void> {
    await this.database.write((db) => db.manager.delete(OutboxMail, { id }));
  }
}

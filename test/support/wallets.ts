import { Injectable } from '@nestjs/common';
import { Column, Entity, JoinColumn, OneToOne, PrimaryGeneratedColumn } from 'typeorm';
import { AuthEvents, User } from '../../src';

@Entity()
export class Wallet {
  @PrimaryGeneratedColumn() id!: number;
  @OneToOne(() => User, { nullable: false }) @JoinColumn() owner!: User;
  @Column('integer') credits!: number;
}

@Injectable()
export class Wallets {
  constructor(events: AuthEvents) {
    for (const name of ['account.registered', 'account.created'] as const) {
      events.within(name, ({ user }, manager) => manager.insert(Wallet, { owner: { id: user.id }, credits: 10 }));
    }
    events.within('account.deleted', ({ user }, manager) => manager.delete(Wallet, { owner: { id: user.id } }));
  }
}

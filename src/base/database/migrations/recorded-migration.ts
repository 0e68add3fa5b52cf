import type { MigrationInterface, QueryRunner } from 'typeorm';
import { chooseSchema, markAsMade } from '../search-path';
import { MigrationLedger } from './ledger';
import { Schema } from './schema';

/** A migration that keeps its own record, so it runs once whether we or the host start it. */
export abstract class RecordedMigration implements MigrationInterface {
  abstract readonly name: string;

  /** Whether only a feature that may be off needs it. */
  protected readonly isOptional: boolean = false;

  /** An error if something that it would add is there already, and so is not ours. */
  protected abstract clash(schema: Schema): Promise<Error | undefined>;

  /** It may be run again after an interruption. */
  protected abstract apply(schema: Schema): Promise<void>;

  protected abstract revert(schema: Schema): Promise<void>;

  async up(runner: QueryRunner): Promise<void> {
    await this.run(runner, !this.isOptional);
  }

  /** Answers whether it is in place. Unless `isNeeded`, it gives way to a table of the host's, and stays pending. */
  async run(runner: QueryRunner, isNeeded: boolean): Promise<boolean> {
    await chooseSchema(runner);
    const schema = new Schema(runner);
    const ledger = new MigrationLedger(schema);
    const records = await ledger.read();
    const state = records.get(this.name);
    if (state === 'finished') return true;
    // After an interrupted run, what exists is our own.
    if (state !== 'started') {
      const clash = await this.clash(schema);
      if (clash && isNeeded) throw clash;
      if (clash) return false;
      await ledger.start(this.name);
      if (records.size === 0) await markAsMade(runner);
    }
    await this.apply(schema);
    await ledger.finish(this.name);
    return true;
  }

  async down(runner: QueryRunner): Promise<void> {
    await chooseSchema(runner);
    const schema = new Schema(runner);
    const ledger = new MigrationLedger(schema);
    if (!(await ledger.read()).has(this.name)) return;
    await this.revert(schema);
    await ledger.forget(this.name);
  }
}

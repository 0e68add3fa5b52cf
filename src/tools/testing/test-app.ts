import type { INestApplicationContext } from '@nestjs/common';

/** A Nest application, an application context or a compiled `TestingModule`. */
export type TestApp = Pick<INestApplicationContext, 'get'>;

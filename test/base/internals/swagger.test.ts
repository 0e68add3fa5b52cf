import { Controller, Get, Logger, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ApiOperation, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { expect, it, onTestFinished, vi } from 'vitest';
import { editEveryDocument } from '../../../src/base/internals/swagger';

@Controller()
class Things {
  @Get('things')
  @ApiOperation({ 'x-note': { kept: true } })
  list() {}
}

@Module({ controllers: [Things] })
class Root {}

it("an edit sees each document once, with an operation's own fields in it", async () => {
  const log = vi.spyOn(Logger.prototype, 'log').mockReturnValue();
  const app = await NestFactory.create(Root, { abortOnError: false });
  onTestFinished(() => app.close().finally(() => log.mockRestore()));
  // The edit is for good, so it is made to a subclass, which can take it only if the class itself can.
  class Edited extends SwaggerModule {}
  expect(Object.getOwnPropertyDescriptor(SwaggerModule, 'createDocument').writable).toBe(true);
  const edit = vi.fn((document) => ({ ...document, note: document.paths['/things'].get['x-note'] }));
  editEveryDocument(Edited, edit);
  editEveryDocument(Edited, edit);

  const document = Edited.createDocument(app, new DocumentBuilder().setTitle('Shop').build());
  expect(document).toMatchObject({ info: { title: 'Shop' }, note: { kept: true } });
  expect(edit).toHaveBeenCalledOnce();
});

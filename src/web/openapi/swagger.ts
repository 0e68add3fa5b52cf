import { Logger } from '@nestjs/common';
import { reasonOf } from '../../base/errors/auth.error';
import { type DocumentFactory, editEveryDocument } from '../../base/internals/swagger';
import { optionalPeer } from '../../base/package/optional-peer';

/** A piece of an OpenAPI document. */
export type Schema = Record<string, unknown>;

interface OpenApiDocument {
  paths: Record<string, Record<string, Schema | undefined>>;
  security?: Schema[];
  components?: { securitySchemes?: Schema };
}

/** What we use of @nestjs/swagger 11 and 12. */
export interface Swagger {
  SwaggerModule: DocumentFactory<OpenApiDocument>;
  ApiOperation(operation: Schema): MethodDecorator;
  ApiResponse(response: Schema): MethodDecorator;
  ApiParam(parameter: Schema): MethodDecorator;
  ApiQuery(parameter: Schema): MethodDecorator;
  ApiExtension(name: string, value: Schema): MethodDecorator;
  ApiTags(tag: string): ClassDecorator;
  ApiExcludeController(): ClassDecorator;
}

/** On an operation, the definitions of the security schemes that it names. It never reaches the finished document. */
export const SCHEMES = 'x-gatehouse-schemes';

/** Beside `SCHEMES`, on a host's operation: `{ scheme, otherwise, optional }`. It also takes `scheme`. `otherwise` are ours for a session. */
export const ALSO_TAKES = 'x-gatehouse-also-takes';

/** An operation's own `security` replaces the document's, which only the finished document knows. */
function addAlternative(operation: Schema, document: OpenApiDocument): void {
  const added = operation[ALSO_TAKES] as { scheme: string; otherwise: string[]; optional: boolean } | undefined;
  if (!added) return;
  Reflect.deleteProperty(operation, ALSO_TAKES);
  const named = (operation.security as Schema[] | undefined) ?? document.security;
  const others = named ?? [...(added.optional ? [{}] : []), ...added.otherwise.map((name) => ({ [name]: [] }))];
  operation.security = [...others.filter((each) => !(added.scheme in each)), { [added.scheme]: [] }];
}

/**
 * No decorator can define a security scheme, and a document that names an undefined one is invalid.
 * A document with none of our routes in it passes through unchanged.
 */
function hoistSchemes(document: OpenApiDocument): OpenApiDocument {
  for (const operation of Object.values(document.paths).flatMap((path) => Object.values(path))) {
    const schemes = operation?.[SCHEMES] as Schema | undefined;
    if (!operation || !schemes) continue;
    Reflect.deleteProperty(operation, SCHEMES);
    addAlternative(operation, document);
    // A scheme that the host has defined under the same name stays as it is.
    const securitySchemes = { ...schemes, ...document.components?.securitySchemes };
    document.components = { ...document.components, securitySchemes };
  }
  return document;
}

/** Answers `undefined` if the host has no @nestjs/swagger that works. */
export function loadSwagger(): Swagger | undefined {
  try {
    const swagger = optionalPeer('@nestjs/swagger') as Swagger | undefined;
    if (swagger) editEveryDocument(swagger.SwaggerModule, hoistSchemes);
    return swagger;
  } catch (error) {
    new Logger('Gatehouse').warn(`@nestjs/swagger failed to load, so the routes are not described: ${reasonOf(error)}`);
    return undefined;
  }
}

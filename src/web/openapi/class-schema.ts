import { getMetadataStorage } from 'class-validator';
import { declaredFields } from '../../base/validation/declared-fields';
import type { Schema } from './swagger';

type Class = new () => object;
type Rule = ReturnType<ReturnType<typeof getMetadataStorage>['getTargetValidationMetadatas']>[number];

const STRING = { type: 'string' };

const BY_TYPE = new Map<unknown, Schema>([
  [String, STRING],
  [Number, { type: 'number' }],
  [Boolean, { type: 'boolean' }],
  [Date, { type: 'string', format: 'date-time' }],
  [Array, { type: 'array', items: {} }],
]);

/** The class-validator rules that OpenAPI has a word for, each given the rule's arguments. */
const BY_RULE: Record<string, ((...constraints: unknown[]) => Schema) | undefined> = {
  isString: () => STRING,
  isBoolean: () => ({ type: 'boolean' }),
  isInt: () => ({ type: 'integer' }),
  isNumber: () => ({ type: 'number' }),
  isObject: () => ({ type: 'object' }),
  isArray: () => ({ type: 'array', items: {} }),
  isEmail: () => ({ ...STRING, format: 'email' }),
  isUrl: () => STRING,
  isIn: (values) => ({ enum: values }),
  isEnum: (_, values) => ({ enum: values }),
  min: (minimum) => ({ minimum }),
  max: (maximum) => ({ maximum }),
  minLength: (minLength) => ({ ...STRING, minLength }),
  maxLength: (maxLength) => ({ ...STRING, maxLength }),
  isLength: (minLength, maxLength) => ({ ...STRING, minLength, ...(maxLength !== undefined && { maxLength }) }),
};

const DESCRIBED = 'gatehouse:schema';

/** For a field whose type no rule gives. */
export const DescribedAs = (schema: Schema): PropertyDecorator => Reflect.metadata(DESCRIBED, schema);

function keywordsOf(rules: Rule[]): Schema {
  const parts = rules.map(({ name = '', constraints }) =>
    BY_RULE[name]?.(...((constraints as unknown[] | undefined) ?? [])),
  );
  return Object.assign({}, ...parts) as Schema;
}

function fieldSchema(type: Class, field: string, rules: Rule[]): Schema {
  const forEach = rules.filter(({ each }) => each);
  return {
    ...BY_TYPE.get(Reflect.getMetadata('design:type', type.prototype as object, field)),
    ...keywordsOf(rules.filter(({ each }) => !each)),
    ...(forEach.length > 0 && { type: 'array', items: keywordsOf(forEach) }),
    ...(Reflect.getMetadata(DESCRIBED, type.prototype as object, field) as Schema | undefined),
  };
}

/** The schema of each field of a class-validator class, and the names of those that must be sent. */
export function fieldsOf(type: Class): { properties: Record<string, Schema>; required: string[] } {
  const rules = getMetadataStorage().getTargetValidationMetadatas(type, '', true, false);
  const properties: Record<string, Schema> = {};
  const required: string[] = [];
  for (const field of declaredFields(type)) {
    const own = rules.filter(({ propertyName }) => propertyName === field);
    const schema = fieldSchema(type, field, own);
    const optional = own.some((rule) => rule.type === 'conditionalValidation');
    // `@IsOptional()` lets null through as well.
    properties[field] = optional && schema.type ? { ...schema, nullable: true } : schema;
    if (!optional) required.push(field);
  }
  return { properties, required };
}

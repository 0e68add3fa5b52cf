import { getMetadataStorage } from 'class-validator';

type Class = new () => object;

const known = new WeakMap<Class, readonly string[]>();

/** The properties of a class, and of its parents, that have a class-validator decorator. */
export function declaredFields(type: Class): readonly string[] {
  let names = known.get(type);
  if (!names) {
    const rules = getMetadataStorage().getTargetValidationMetadatas(type, '', true, false);
    names = [...new Set(rules.map(({ propertyName }) => propertyName))];
    known.set(type, names);
  }
  return names;
}

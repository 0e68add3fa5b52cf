const PARAMETER_TYPES = 'design:paramtypes';

/**
 * For a parameter decorator whose value is ours and not the request's. A global `ValidationPipe` that has
 * `validateCustomDecorators` goes by the parameter's declared class, and would empty or refuse the value.
 * Another class than `own` is the host's choice, and stays.
 */
export function hiddenFromPipes(own: abstract new () => object): ParameterDecorator {
  return (target, method, index) => {
    if (method === undefined) return;
    const types = Reflect.getOwnMetadata(PARAMETER_TYPES, target, method) as unknown[] | undefined;
    if (types?.[index] === own) Reflect.defineMetadata(PARAMETER_TYPES, types.with(index, Object), target, method);
  };
}

import { replaceParameterType } from '../internals/nest';

/**
 * For a parameter decorator whose value is ours and not the request's. A global `ValidationPipe` that has
 * `validateCustomDecorators` goes by the parameter's declared class, and would empty or refuse the value.
 * Another class than `own` is the host's choice, and stays.
 */
export function hiddenFromPipes(own: abstract new () => object): ParameterDecorator {
  return replaceParameterType(own, Object);
}

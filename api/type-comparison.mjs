// Assignability alone cannot judge two releases: it misses an option that has gone, lets a method's parameters narrow,
// and refuses a new code or a private member. So this pairs up the parts of two types, and the compiler judges each pair.
import ts from 'typescript';

const { Any, Instantiable, Object: ObjectType, Void } = ts.TypeFlags;
const { Private, Protected, Readonly } = ts.ModifierFlags;

/** Which way a value goes: a host gives us an input, and we give it an output. */
const INPUT = 'input';
export const OUTPUT = 'output';
const reverse = (flow) => (flow === INPUT ? OUTPUT : INPUT);

export const broken = (text) => [{ path: '', cause: { text } }];
export const under = (step, breaks) => breaks.map(({ path, cause }) => ({ path: step + path, cause }));
const fewest = (lists) => lists.sort((one, other) => one.length - other.length)[0];
const membersOf = (type) => (type.isUnion() ? type.types : [type]);
const isObject = (type) => (type.isIntersection() ? type.types.every(isObject) : Boolean(type.flags & ObjectType));
const isOptional = (symbol) => Boolean(symbol.flags & ts.SymbolFlags.Optional);
const has = (declaration, modifier) => Boolean(declaration && ts.getCombinedModifierFlags(declaration) & modifier);
const isPrivate = ({ name, valueDeclaration }) => name.startsWith('#') || has(valueDeclaration, Private);
/** What all uses of a generic class or interface share. */
const originOf = (type) => (type.objectFlags & ts.ObjectFlags.Reference ? type.target : type);

/** Each method answers the breaks between a released type, `was`, and today's, `now`. */
export class TypeComparison {
  #flows = new Map();
  #answers = new Map();

  /** `classes` maps each released class that is exported to today's. */
  constructor(program, classes) {
    Object.assign(this, { program, classes, checker: program.getTypeChecker() });
  }

  compare(was, now, flow) {
    // Over a type parameter, as in `Checks[Action]`, a new member reaches only the hosts that ask for it.
    const mayGrow = Boolean(was.flags & Instantiable);
    const [old, fresh] = [was, now].map((type) => membersOf(type).flatMap((member) => membersOf(this.#settle(member))));
    const pair = (one, other) => this.#remembered(one, other, flow);
    const kept = (members) => members.flatMap((one) => this.#nearest(one, fresh, (other) => pair(one, other), 'gone'));
    if (flow === INPUT) return kept(old);
    if (was.flags & Void) return [];

    // An output may stop being null, but a host's code names its codes and variants.
    const lost = kept(old.filter((one) => one.isStringLiteral() || isObject(one)));
    if (lost.length > 0) return lost;
    const added = mayGrow ? fresh.filter((one) => !isObject(one)) : fresh;
    return added
      .filter((one) => !this.#isNewCode(one, old) && !this.#isNewEvent(one, old))
      .flatMap((one) => this.#nearest(one, old, (other) => pair(other, one), 'new, and wider than what was released'));
  }

  /** Type arguments that a host has written, or left out, must still do. */
  typeParameters(was = [], now = []) {
    if (now.length < was.length) return broken('has lost a type parameter');
    const bound = (parameter) => parameter.getConstraint() ?? this.checker.getUnknownType();
    return was.flatMap((one, at) => under(`<${one.symbol.name}>`, this.compare(bound(one), bound(now[at]), INPUT)));
  }

  /** The ways in which the comparisons so far have seen a released type go. */
  flowsOf(type) {
    return new Set(
      membersOf(type)
        .filter(isObject)
        .flatMap((one) => [...(this.#flows.get(originOf(one)) ?? [])]),
    );
  }

  /** A type parameter stands for its default, or else for all that it may be. */
  #settle(type) {
    const [argument] = type.aliasSymbol?.name === 'Partial' ? type.aliasTypeArguments : [];
    if (argument?.isTypeParameter()) return this.#settle(argument);
    if (!(type.flags & Instantiable)) return type;
    const standIn = type.isTypeParameter() && type.getDefault();
    return standIn || (this.checker.getBaseConstraintOfType(type) ?? this.checker.getUnknownType());
  }

  /** The breaks against the member of a union that fits best. */
  #nearest(type, members, breaksWith, verdict) {
    const name = this.#eventName(type);
    const candidates = members.filter((member) => !name || [name, undefined].includes(this.#eventName(member)));
    const breaks = fewest(candidates.map(breaksWith).filter(Boolean));
    return breaks ?? broken(`${name ?? this.checker.typeToString(type)} is ${verdict}`);
  }

  #eventName(type) {
    const name = isObject(type) ? type.getProperty('name') : undefined;
    return name && this.checker.getTypeOfSymbol(name).value;
  }

  #isNewCode(type, old) {
    return type.isStringLiteral() && old.some((one) => one.isStringLiteral());
  }

  /** A listener to all events may read the fields that all released ones have. */
  #isNewEvent(type, old) {
    const names = old.map((one) => this.#eventName(one));
    if (!this.#eventName(type) || !names.every(Boolean) || names.includes(this.#eventName(type))) return false;
    const shared = old[0].getProperties().filter(({ name }) => old.every((one) => one.getProperty(name)));
    return shared.every(({ name }) => type.getProperty(name));
  }

  /** Also ends the walk in a type that holds itself. */
  #remembered(was, now, flow) {
    const key = `${was.id} ${now.id} ${flow}`;
    if (!this.#answers.has(key)) {
      this.#answers.set(key, []);
      this.#answers.set(key, this.#members(was, now, flow));
    }
    return this.#answers.get(key);
  }

  /** For two types that are not unions. Answers nothing if they are not of a kind. */
  #members(was, now, flow) {
    const { checker } = this;
    const fits = checker.isTypeAssignableTo;
    // A host gets its instances of our classes from us, with whatever fields they have gained.
    const heir = flow === INPUT && this.classes.get(was.symbol);
    if (heir) return heir === now.symbol || fits(checker.getDeclaredTypeOfSymbol(heir), now) ? [] : undefined;
    this.#note(was, flow);
    if (was === now) return [];
    const [given, taken] = flow === INPUT ? [was, now] : [now, was];
    if ([was, now].every((type) => checker.isArrayType(type) || checker.isTupleType(type))) {
      if (given.getProperty('push') === undefined && taken.getProperty('push')) return broken('differs in readonly');
      return under('[]', this.compare(was.getNumberIndexType(), now.getNumberIndexType(), flow));
    }
    if (this.#isOurs(was) && this.#isOurs(now)) return this.#objects(was, now, flow);
    if (originOf(was) === originOf(now)) {
      const [old, fresh] = [was, now].map((type) => checker.getTypeArguments(type));
      return old.flatMap((argument, at) => this.compare(argument, fresh[at], flow));
    }
    return fits(given.flags & Any ? checker.getUnknownType() : given, taken) ? [] : undefined;
  }

  #note(type, flow) {
    const origin = originOf(type);
    this.#flows.set(origin, new Set(this.#flows.get(origin)).add(flow));
    if (origin.isClassOrInterface()) origin.getBaseTypes()?.forEach((base) => this.#note(base, flow));
  }

  /** Any object type but another package's class or interface, such as Promise. */
  #isOurs(type) {
    const file = originOf(type).isClassOrInterface() && type.symbol?.declarations[0].getSourceFile();
    if (!file) return isObject(type);
    return !this.program.isSourceFileFromExternalLibrary(file) && !this.program.isSourceFileDefaultLibrary(file);
  }

  #objects(was, now, flow) {
    const properties = was.getProperties().filter((one) => !isPrivate(one) && one.name !== 'prototype');
    const required = flow === INPUT ? now.getProperties().filter((one) => !isOptional(one)) : [];
    const [oldValues, newValues] = [was, now].map((type) => type.getStringIndexType());
    return [
      ...properties.flatMap((one) => under(`.${one.name}`, this.#property(one, now.getProperty(one.name), flow))),
      ...required
        .filter(({ name }) => !was.getProperty(name) || isOptional(was.getProperty(name)))
        .flatMap(({ name }) => under(`.${name}`, broken('is required'))),
      ...(oldValues ? under('[key]', newValues ? this.compare(oldValues, newValues, flow) : broken('is gone')) : []),
      ...this.#overloads(was.getCallSignatures(), now.getCallSignatures(), flow),
      ...this.#overloads(was.getConstructSignatures(), now.getConstructSignatures(), flow),
    ];
  }

  #property(was, now, flow) {
    const gained = (modifier) => has(now.valueDeclaration, modifier) && !has(was.valueDeclaration, modifier);
    if (!now || gained(Private) || gained(Protected)) return broken('is gone');
    if (flow === OUTPUT && gained(Readonly)) return broken('is readonly');
    return this.compare(this.checker.getTypeOfSymbol(was), this.checker.getTypeOfSymbol(now), flow);
  }

  #overloads(was, now, flow) {
    const callable = (signatures) => signatures.filter(({ declaration }) => !has(declaration, Private | Protected));
    return callable(was).flatMap((one) => {
      const tries = callable(now).map((other) => this.#signatures(one, other, flow));
      return fewest(tries) ?? broken('cannot be called');
    });
  }

  #signatures(was, now, flow) {
    const isRest = ({ valueDeclaration }) => Boolean(valueDeclaration?.dotDotDotToken);
    const needed = ({ parameters }) =>
      parameters.filter((one) => !isRest(one) && !this.checker.isOptionalParameter(one.valueDeclaration)).length;
    const parameters = was.parameters.flatMap(({ name }, at) => {
      if (at >= now.parameters.length && !now.parameters.some(isRest)) return under(`(${name})`, broken('is gone'));
      const [old, fresh] = [was, now].map((signature) => signature.getTypeParameterAtPosition(at));
      return under(`(${name})`, this.compare(old, fresh, reverse(flow)));
    });
    return [
      ...this.typeParameters(was.typeParameters, now.typeParameters),
      // A host's callback is free to ignore a new argument.
      ...(flow === OUTPUT && needed(now) > needed(was) ? broken('needs more arguments') : []),
      ...parameters,
      ...under('()', this.compare(was.getReturnType(), now.getReturnType(), flow)),
    ];
  }
}

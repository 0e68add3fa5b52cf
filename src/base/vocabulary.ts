/**
 * The names that features add, such as codes, options, events and routes. Each feature merges its own entry into this
 * interface, so the layers below know its names as types without importing it.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- filled by declaration merging
export interface Vocabulary {}

type PartOf<Entry, Part extends string> = Entry extends Record<Part, infer Names> ? Names : never;
type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** One part of every feature's entry, as a union of names. */
export type FeatureNames<Part extends string> = PartOf<Vocabulary[keyof Vocabulary], Part>;

/** One part of every feature's entry, as one object. */
export type FeatureFields<Part extends string> = object & Intersection<FeatureNames<Part>>;

/** Injects the list of features. A class declares only the part of them that it reads. */
export const FEATURE_LIST = Symbol('Features');

/** As `FEATURE_LIST`, for those that the options have turned on. */
export const FEATURES_ON = Symbol('FeaturesOn');

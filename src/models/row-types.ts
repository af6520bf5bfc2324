// A dump reads a field by its alias where its name is absent, and reads a decimal from an object. These types say the
// same to the type checker.

/**
 * Marks the input type of an object with `aliases: "snake_case"`. It has no keys, so it changes neither what fits that
 * type nor what code can do with it.
 */
export type SnakeCased = { [K in never]: never };

/** The alias that `aliases: "snake_case"` gives to a field: `userID` is `user_id`. */
type SnakeCase<Name, Last extends string = "", Done extends string = ""> = Name extends `${infer Letter}${infer Rest}`
  ? SnakeCase<
      Rest,
      Letter,
      Letter extends Lowercase<Letter>
        ? `${Done}${Letter}`
        : Last extends Uppercase<Last>
          ? Last extends Lowercase<Last>
            ? `${Done}${Last extends `${number}` ? "_" : ""}${Lowercase<Letter>}`
            : `${Done}${Rest extends `${infer Next}${string}` ? (Next extends Uppercase<Next> ? "" : "_") : ""}${Lowercase<Letter>}`
          : `${Done}_${Lowercase<Letter>}`
    >
  : Done;

/** A decimal number as an object: of decimal.js, big.js, bignumber.js or Prisma, or MongoDB's `Decimal128`. */
export type DecimalLike = { toFixed(): string } | { readonly _bsontype: "Decimal128" };

/**
 * The input type `T` in the form of the database row `Given`: with keys spelled as `Given` spells them wherever `T` is
 * `SnakeCased`, and with its `DecimalLike` for a `t.decimal`'s `string | number`. A union of all the forms would double
 * with each field. A tuple that fits stays as it is: TypeScript maps one eagerly, which never ends if it is recursive.
 */
export type AsRow<T, Given> = Given extends object
  ? [Given, string | number] extends [DecimalLike, T]
    ? Given
    : T extends readonly (infer Item)[]
      ? Item[] extends T
        ? readonly AsRow<Item, Given extends Iterable<infer Each> ? Each : never>[]
        : Given extends T
          ? T
          : { readonly [K in keyof T]: AsRow<T[K], Given[K & keyof Given]> }
      : T extends ReadonlySet<infer Item>
        ? ReadonlySet<AsRow<Item, Given extends Iterable<infer Each> ? Each : never>>
        : T extends ReadonlyMap<infer Key, infer Item>
          ? ReadonlyMap<Key, AsRow<Item, Given extends ReadonlyMap<unknown, infer Each> ? Each : never>>
          : T extends Readonly<Record<string, unknown>>
            ? // Every object fits `SnakeCased`, so the test is whether adding it leaves the type identical.
              (<U>() => U extends T ? 1 : 2) extends <U>() => U extends T & SnakeCased ? 1 : 2
              ? {
                  [K in keyof T as SnakeCase<K> extends Exclude<keyof Given, keyof T>
                    ? [Given[K & keyof Given]] extends [undefined]
                      ? SnakeCase<K>
                      : K
                    : K]: AsRow<T[K], Given[(K | SnakeCase<K>) & keyof Given]>;
                }
              : { [K in keyof T]: AsRow<T[K], Given[K & keyof Given]> }
            : T
  : T;

// A dump reads a field by its alias where its name is absent. These types say the same to the type checker.

/**
 * Marks the input type of an object with `aliases: "snake_case"`. It has no keys, so it changes neither what fits that
 * type nor what code can do with it.
 */
export type SnakeCased = { [K in never]: never };

/** The alias that `aliases: "snake_case"` gives to a field: `userID` is `user_id`. */
export type SnakeCase<
  Name,
  Last extends string = "",
  Done extends string = "",
> = Name extends `${infer Letter}${infer Rest}`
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

/**
 * The input type `T`, with its keys spelled as the value `Given` spells them, wherever `T` is `SnakeCased`. A union of
 * all the spellings would double with each field.
 */
export type AsRow<T, Given> = Given extends object
  ? T extends readonly (infer Item)[]
    ? Item[] extends T
      ? readonly AsRow<Item, Given extends Iterable<infer Each> ? Each : never>[]
      : T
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

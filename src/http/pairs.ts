/** The values of each key of a query, a form or the headers, in order. */
export type Pairs<T = string> = Map<string, T[]>;

export function addPair<T>(pairs: Pairs<T>, key: string, value: T): void {
  const values = pairs.get(key);
  if (values) values.push(value);
  else pairs.set(key, [value]);
}

/** Groups a flat list, `[key, value, key, value…]`, by key. */
export function groupPairs(flat: readonly string[], toKey = (key: string) => key): Pairs {
  const pairs: Pairs = new Map();
  for (let at = 0; at < flat.length; at += 2) addPair(pairs, toKey(flat[at] as string), flat[at + 1] as string);
  return pairs;
}

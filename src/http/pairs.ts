/** The values of each key of a query, a form or the headers, in order. */
export type Pairs<T = string> = Map<string, T[]>;

export function addPair<T>(pairs: Pairs<T>, key: string, value: T): void {
  const values = pairs.get(key);
  if (values) values.push(value);
  else pairs.set(key, [value]);
}

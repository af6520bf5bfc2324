/** The encoding that the client rates highest, unless it rates none above the plain body. */
export function acceptedEncoding<T extends { readonly name: string }>(
  accepted: string,
  offered: readonly T[],
): T | undefined {
  const ratings = new Map<string, number>();
  for (const item of accepted.toLowerCase().split(",")) {
    const [name = "", parameter = "q=1"] = item.split(";").map((part) => part.trim());
    ratings.set(name, Number(/^q\s*=(.*)/.exec(parameter)?.[1]) || 0);
  }
  const ratingOf = (name: string) => ratings.get(name) ?? ratings.get("*") ?? 0;
  const best = Math.max(ratingOf("identity"), ...offered.map(({ name }) => ratingOf(name)));
  return best > 0 ? offered.find(({ name }) => ratingOf(name) === best) : undefined;
}

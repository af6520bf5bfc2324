/** Where a page stands among `total` rows, with the links to others. A link is absent where it would lead nowhere. */
export function pagerOf(
  { skip, limit }: { skip: number; limit: number },
  total: number,
  linkTo: (skip: number) => string,
) {
  const lastSkip = Math.max(Math.ceil(total / limit) - 1, 0) * limit;
  const hasNewer = skip > 0;
  const hasOlder = skip + limit < total;
  return {
    total,
    from: skip + 1,
    to: Math.min(skip + limit, total),
    newest: hasNewer && linkTo(0),
    newer: hasNewer && linkTo(Math.min(Math.max(skip - limit, 0), lastSkip)),
    older: hasOlder && linkTo(skip + limit),
    oldest: hasOlder && linkTo(lastSkip),
  };
}

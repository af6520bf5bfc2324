import { Invalid, t } from "typewell/models";

const seats = t.int().after((count, plan?: { seats: number }) => {
  if (plan && count > plan.seats) {
    throw new Invalid("Your plan has {limit} seats", { type: "over_plan", ctx: { limit: plan.seats } });
  }
  return count;
});

console.log(seats.safeParse(8, { context: { seats: 5 } }).error?.message);

import { Router } from "typewell";
import { templates } from "typewell/templates";
import { cityNames } from "../database/cities.js";
import { countDays, listDays, totalsByDay } from "../database/days.js";
import { reader } from "../dependencies.js";
import { cityName, limit, skip } from "../models.js";
import { chartOf } from "../page/chart.js";
import { filters } from "../page/filters.js";
import { pagerOf } from "../page/pager.js";
import { config } from "../settings.js";

export const page = new Router({ includeInSchema: false });

const views = templates(new URL("../templates", import.meta.url), { filters });

page.get(
  "/",
  { name: "page", params: { city: cityName.optional(), skip, limit: limit.default(20), db: reader, config } },
  async ({ db, config, ...filter }, ctx) => {
    const { city } = filter;
    const [cities, days, total, totals] = await Promise.all([
      cityNames(db),
      listDays(db, filter),
      countDays(db, city),
      totalsByDay(db, city),
    ]);
    const values = {
      ...filter,
      cities,
      days,
      isUnknown: Boolean(city && !cities.includes(city)),
      latest: totals.at(-1),
      before: totals.at(-2),
      chart: chartOf(totals),
      pager: pagerOf(filter, total, (skip) => ctx.urlFor("page", { ...filter, city: city || undefined, skip })),
      usesSampleFeed: config.usesSampleFeed,
    };
    return views.render(ctx, "home.html", values);
  },
);

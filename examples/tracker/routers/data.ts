import { HttpError, Router, t } from "typewell";
import { findCity } from "../database/cities.js";
import { listDays, saveDay } from "../database/days.js";
import { reader, transaction } from "../dependencies.js";
import { cityName, Day, limit, NewDay, Problem, skip } from "../models.js";

export const data = new Router({ tags: ["data"] });

data.post(
  "/create_data",
  {
    summary: "Record a city's day",
    description: "If the city has that day already, its counts are replaced.",
    params: { city: cityName, day: NewDay, db: transaction },
    response: Day,
    responses: { 404: { model: Problem, description: "City not found" } },
  },
  async ({ city, day, db }) => {
    const found = await findCity(db, city);
    if (!found) throw new HttpError(404, "City not found");
    return saveDay(db, found.id, day, new Date().toISOString());
  },
);

data.get(
  "/get_data",
  {
    summary: "List days, newest first",
    params: { city: cityName.optional(), skip, limit: limit.default(100), db: reader },
    response: t.array(Day),
  },
  ({ db, ...filter }) => listDays(db, filter),
);

import { HttpError, Router, t } from "typewell";
import { addCity, findCity, listCities } from "../database/cities.js";
import { reader, transaction } from "../dependencies.js";
import { City, cityName, limit, NewCity, Problem, skip } from "../models.js";

export const cities = new Router({ tags: ["cities"] });

cities.post(
  "/create_city",
  {
    summary: "Add a city",
    params: { city: NewCity, db: transaction },
    response: City,
    responses: { 400: { model: Problem, description: "City already registered" } },
  },
  async ({ city, db }) => {
    const added = await addCity(db, city, new Date().toISOString());
    if (!added) throw new HttpError(400, "City already registered");
    return added;
  },
);

cities.get(
  "/get_city/{city}",
  {
    summary: "Read a city",
    params: { city: cityName, db: reader },
    response: City,
    responses: { 404: { model: Problem, description: "City not found" } },
  },
  async ({ city, db }) => {
    const found = await findCity(db, city);
    if (!found) throw new HttpError(404, "City not found");
    return found;
  },
);

cities.get(
  "/get_cities",
  {
    summary: "List cities, by country code and name",
    params: { skip, limit: limit.default(100), db: reader },
    response: t.array(City),
  },
  ({ db, ...page }) => listCities(db, page),
);

"""Prints Pydantic's microseconds for the three jobs of libraries.mjs."""

import json
import os
import timeit

from pydantic import TypeAdapter, ValidationError
from schemas_pydantic import Order, Product

order, faulty, products = (json.loads(os.environ[name]) for name in ("ORDER", "FAULTY", "PRODUCTS"))
rows = TypeAdapter(list[Product])


def reject():
    try:
        Order.model_validate(faulty)
    except ValidationError as error:
        return len(error.errors())


assert reject() == 3
jobs = {"validate": lambda: Order.model_validate(order), "reject": reject, "write": lambda: rows.dump_json(rows.validate_python(products))}
print(json.dumps({name: sorted(timeit.repeat(job, number=200, repeat=9))[4] / 200 * 1e6 for name, job in jobs.items()}))

import json
import os
import time
from typing import Annotated

import uvicorn
from fastapi import Depends, FastAPI, Header, HTTPException, Path, Query
from fastapi.middleware.cors import CORSMiddleware
from pydantic import BaseModel
from schemas_pydantic import Order, Product, Receipt

PRODUCTS = json.loads(os.environ["PRODUCTS"])
app = FastAPI()


class Timing:
    """Pure ASGI middleware, which Starlette's docs advise over the decorator for speed."""

    def __init__(self, app):
        self.app = app

    async def __call__(self, scope, receive, send):
        started = time.perf_counter()

        async def timed(message):
            if message["type"] == "http.response.start":
                message["headers"].append((b"x-response-time", b"%.3f" % ((time.perf_counter() - started) * 1000)))
            await send(message)

        await self.app(scope, receive, timed)


if os.environ.get("LAYERED"):
    app.add_middleware(Timing)
    app.add_middleware(CORSMiddleware, allow_origins=["https://shop.example"])


class Hello(BaseModel):
    message: str


class Item(BaseModel):
    id: int
    q: str
    limit: int
    short: bool


@app.get("/", response_model=Hello)
async def hello():
    return {"message": "Hello"}


@app.get("/items/{id}", response_model=Item)
async def item(
    id: Annotated[int, Path(ge=1)],
    q: Annotated[str, Query(max_length=50)],
    limit: Annotated[int, Query(ge=1, le=100)] = 20,
    short: bool = False,
):
    return {"id": id, "q": q, "limit": limit, "short": short}


@app.post("/orders", response_model=Receipt)
async def order(order: Order):
    total = 0
    for line in order.lines:
        total += line.price * line.quantity
    return {**order.__dict__, "total": total}


@app.get("/products", response_model=list[Product])
async def products():
    return PRODUCTS


async def check_key(x_api_key: Annotated[str, Header()]):
    if x_api_key != "bench-key":
        raise HTTPException(401)


async def db():
    yield lambda id: {**PRODUCTS[id % len(PRODUCTS)], "id": id}


@app.get("/stock/{id}", response_model=Product, dependencies=[Depends(check_key)])
async def stock(id: int, find: Annotated[object, Depends(db)]):
    return find(id)


uvicorn.run(app, port=int(os.environ["PORT"]), access_log=False, log_level="warning", loop="uvloop", http="httptools")

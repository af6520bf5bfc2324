from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from pydantic import BaseModel, Field

Name = Annotated[str, Field(min_length=1, max_length=100)]
# EmailStr runs in Python, and would take longer than the rest of the order. The other peers check a pattern too.
Email = Annotated[str, Field(pattern=r"^[^@\s]+@[^@\s]+\.[^@\s]+$")]


class Address(BaseModel):
    street: Name
    city: Name
    zip: str = Field(pattern=r"^\d{5}$")
    country: str = Field(min_length=2, max_length=2)


class PublicCustomer(BaseModel):
    name: Name
    email: Email
    address: Address


class Customer(PublicCustomer):
    card: str


class Line(BaseModel):
    sku: str = Field(pattern=r"^SKU-\d{4}$")
    title: Name
    quantity: int = Field(ge=1, le=1000)
    price: float = Field(gt=0)
    tags: list[str] = Field(max_length=10)


class Order(BaseModel):
    id: UUID
    placedAt: datetime
    status: Literal["pending", "paid", "shipped"]
    customer: Customer
    lines: list[Line] = Field(min_length=1)
    note: str | None


class Receipt(Order):
    customer: PublicCustomer
    total: float


class Product(BaseModel):
    id: int
    name: str
    price: float
    inStock: bool
    tags: list[str]

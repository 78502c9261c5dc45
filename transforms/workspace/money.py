"""[money] of site.toml."""

from pydantic import Field

from transforms.vocabulary.problems import refusal
from transforms.vocabulary.site import Money
from transforms.vocabulary.units import convert
from transforms.workspace.document import Block, at_key
from transforms.workspace.settings import check_range

LARGEST = 1e18


class MoneyBlock(Block):
    currency: str
    investment: float = Field(ge=0, le=LARGEST)
    running_cost: float = Field(ge=0, le=LARGEST)
    revenue: float = Field(ge=0, le=LARGEST)
    benchmark: str | float
    years: float | None = Field(None, gt=0, le=100)
    credit_prices: list[float] = Field(default_factory=list)
    price_currency: str | None = None
    exchange_rate: float | None = Field(None, ge=1e-9, le=1e9)
    source: str = ""


def money(block: MoneyBlock) -> Money:
    with at_key("money.benchmark"):
        benchmark = convert(block.benchmark, "fraction")
        check_range(block.benchmark, benchmark, 0, 1, "fraction")
    with at_key("money.credit_prices"):
        for price in block.credit_prices:
            check_range(price, price, 0, 1e12, "")
    foreign = block.price_currency not in (None, block.currency)
    if foreign != (block.exchange_rate is not None):
        raise refusal("workspace.exchange_rate", currency=block.currency).at(key="money.exchange_rate")
    settled = {"price_currency": block.price_currency or block.currency, "exchange_rate": block.exchange_rate or 1}
    return Money.model_validate(block.model_dump() | settled | {"benchmark": benchmark})

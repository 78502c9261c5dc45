"""Equations as spreadsheet formulas and as text."""

from typing import ClassVar

from transforms.equations.expression import NAMED, Expr

PRECEDENCE = {"<": 0, "<=": 0, ">": 0, ">=": 0, "+": 1, "-": 1, "*": 2, "/": 2, "negative": 1}


class Notation:
    """Prints an equation in words and signs. Subclasses say where a named value is found."""

    signs: ClassVar[dict[str, str]] = {"*": " × ", "/": " ÷ ", "-": " − ", "<=": " ≤ ", ">=": " ≥ "}
    pad, comma = " ", ", "

    def named(self, value: Expr) -> str:
        return value.name

    def number(self, value: float) -> str:
        return repr(value).removesuffix(".0")

    def function(self, name: str) -> str:
        return name

    def year(self) -> str:
        return "year"

    def earlier(self, name: str, months: int) -> str:
        return f"{name}[{months} month{'s' * (months > 1)} earlier]"

    def across_months(self, value: Expr) -> str:
        first, *rest = value.args
        match value.op:
            case "previous":
                return self.earlier(first.name, value.detail)
            case "stock":
                return f"{self.print(first)} + {self.operand(rest[0], 2)} × {self.earlier(value.detail, 1)}"
            case "year_total":
                return f"Σ {first.name}"
        return f"Σ {first.name}[{rest[0].name} = {self.print(rest[1])}]"

    def lookup(self, value: Expr) -> str:
        return f"table({self.print(value.args[0])})"

    def operand(self, value: Expr, at_least: int) -> str:
        negative = value.op == "number" and value.detail < 0
        loose = PRECEDENCE.get(value.op, 1 if negative else 3) < at_least
        return f"({self.print(value)})" if loose else self.print(value)

    def print(self, value: Expr) -> str:
        if value.op in NAMED:
            return self.named(value)
        if value.op == "number":
            return self.number(value.detail)
        if value.op == "year":
            return self.year()
        if value.op == "negative":
            return f"-{self.operand(value.args[0], 3)}"
        if value.op in PRECEDENCE:
            level, sign = PRECEDENCE[value.op], self.signs.get(value.op, self.pad + value.op + self.pad)
            return self.operand(value.args[0], level) + sign + self.operand(value.args[1], level + 1)
        if value.op == "lookup":
            return self.lookup(value)
        if value.op in ("previous", "stock", "year_total", "total_where"):
            return self.across_months(value)
        return f"{self.function(value.op)}({self.comma.join(map(self.print, value.args))})"


class Spreadsheet(Notation):
    """Prints the formula language that Excel and LibreOffice share."""

    signs: ClassVar[dict[str, str]] = {}
    pad, comma = "", ","

    def function(self, name: str) -> str:
        return "INT" if name == "floor" else name.upper()

    def lookup(self, value: Expr) -> str:
        keys, values = ("{" + ",".join(self.number(float(n)) for n in each) + "}" for each in value.detail)
        return f"LOOKUP({self.print(value.args[0])},{keys},{values})"

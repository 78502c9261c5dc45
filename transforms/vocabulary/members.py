"""How a file inside a zip archive is named where a sheet would be: '[03.csv]', or '[2024.xlsx]March' as in Excel."""


def part_name(member: str | None, sheet: str | None) -> str | None:
    return sheet if member is None else f"[{member}]{sheet or ''}"


def split_part(name: str) -> tuple[str | None, str | None]:
    """The member and the sheet. No sheet's own name can hold a bracket."""
    member, bracket, sheet = name.rpartition("]")
    return (member[1:], sheet or None) if bracket and member.startswith("[") else (None, name)

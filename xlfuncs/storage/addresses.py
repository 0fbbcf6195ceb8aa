"""Cell addresses, such as B12, and the size of a sheet."""

import re
from functools import cache

from xlfuncs.errors import InputError

SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384
Position = tuple[int, int]  # row and column, from 1


def position_of(address: str) -> Position:
    match = re.fullmatch(r"\$?([A-Z]{1,3})\$?([0-9]{1,7})", address)
    if not match or not 1 <= int(match[2]) <= SHEET_ROWS or column_number(match[1]) > SHEET_COLUMNS:
        raise InputError(f"is damaged: {address[:20]!r} is not a cell address.")
    return int(match[2]), column_number(match[1])


def address_of(position: Position) -> str:
    return f"{column_letters(position[1])}{position[0]}"


@cache
def column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""

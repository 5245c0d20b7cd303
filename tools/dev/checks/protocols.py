"""Keeps the words of Modbus out of the code that must serve every field protocol."""
import re
from collections.abc import Iterator

PROTOCOL_NEUTRAL = ("controller/", "io/field/")
DRIVER_TABLE = "io/field/drivers.c"  # the one file there that names each protocol

# A demand register is a part of a billing meter, and has nothing to do with Modbus.
MODBUS_WORD = re.compile(r"(?<!demand)_registers?_|_(modbus|sunspec|coils?|unit_id|rtu|slaves?)_")

# Comments may give Modbus as an example, and the messages of a release keep their words.
INCLUDE_COMMENT_OR_LITERAL = re.compile(
    r"""\#include[^\n]* | /\*.*?\*/ | //[^\n]* | "(\\.|[^"\\])*" | '(\\.|[^'\\])*' """, re.DOTALL | re.VERBOSE
)


def code_only(text: str) -> str:
    """Every line keeps its number."""

    def blank(match: re.Match[str]) -> str:
        return match[0] if match[0].startswith("#include") else "\n" * match[0].count("\n")

    return INCLUDE_COMMENT_OR_LITERAL.sub(blank, text)


def protocol_faults(name: str, text: str) -> Iterator[str]:
    if not name.startswith(PROTOCOL_NEUTRAL) or name == DRIVER_TABLE:
        return

    for number, line in enumerate(code_only(text).splitlines(), 1):
        for identifier in sorted(set(re.findall(r"\w+", line))):
            if MODBUS_WORD.search(f"_{identifier.lower()}_"):
                yield f"{name}:{number}: '{identifier}' belongs to Modbus; only its driver may know it"

"""What a user can tell us about a file that the file does not say. Each field is also a flag."""

from typing import Literal

from pydantic import Field

from quarterhour.document import Shape


class ReadOptions(Shape):
    decimal: Literal["point", "comma"] | None = Field(
        None, description="The decimal mark, where a file leaves it open: point or comma."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="The order in a date like 01/02/2025: dmy, mdy or ymd."
    )
    encoding: Literal["windows-1252", "windows-1253"] | None = Field(
        None, description="For text that is not Unicode: windows-1252 or windows-1253."
    )

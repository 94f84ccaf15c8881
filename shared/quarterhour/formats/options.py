"""What a user can tell us about a file that the file does not say. Each field is also a flag."""

from typing import Literal

from pydantic import Field

from quarterhour.document import Shape


class ReadOptions(Shape):
    decimal: Literal["point", "comma"] | None = Field(
        None, description="The decimal mark, where a file leaves it open."
    )

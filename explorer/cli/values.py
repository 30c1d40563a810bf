"""The kinds of value that options take."""

import math
from typing import Any

import click

from explorer.base.errors import InputError


class Number(click.FloatRange):
    """A finite number in a range. Click's own range lets NaN through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number", param, ctx)
        return number


class Numbers(click.ParamType):
    """Numbers with commas between, in one of the given forms, such as AZ,EL."""

    def __init__(self, *forms: str) -> None:
        self.name = "|".join(forms)
        self.forms = {form.count(",") + 1: form for form in forms}

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            numbers = tuple(float(part) for part in value.replace("−", "-").split(","))
        except ValueError:
            numbers = ()
        if len(numbers) not in self.forms or not all(map(math.isfinite, numbers)):
            self.fail(f"{value!r} is not {' or '.join(self.forms.values())}", param, ctx)
        if len(numbers) == 2 and abs(numbers[1]) > 90:
            self.fail(f"the elevation {numbers[1]:g} is not between -90 and 90", param, ctx)
        if len(self.forms) > 1 and len(numbers) == 3 and not any(numbers):
            self.fail("the zero vector has no direction", param, ctx)
        return numbers


class Size(click.ParamType):
    name = "N|WxH"

    def __init__(self, largest: int = 4096) -> None:
        self.largest = largest

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        parts = str(value).lower().replace("×", "x").split("x")
        if len(parts) > 2 or not all(part.isdecimal() and 1 <= float(part) <= self.largest for part in parts):
            self.fail(f"{value!r} is not N or WxH with sides from 1 to {self.largest}", param, ctx)
        return int(parts[0]), int(parts[-1])


class BounceCount(click.ParamType):
    name = "N|all"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        text = str(value).lower()
        if text != "all" and not (text.isdecimal() and float(text) <= 1000):
            self.fail(f"{value!r} is not 'all' or a count from 0 to 1000", param, ctx)
        return text if text == "all" else int(text)


class _Typed(click.ParamType):
    """Text that the model reads, whose refusal then names the option."""

    def read(self, text: str) -> Any:
        raise NotImplementedError

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self.read(value)
        except InputError as error:
            self.fail(str(error), param, ctx)


class PlaceType(_Typed):
    name = "LAT,LON"

    def read(self, text: str) -> Any:
        from explorer.scene.places import place_of

        return place_of(text)


class SunAt(_Typed):
    name = "LAT,LON,TIME"

    def read(self, text: str) -> Any:
        from explorer.scene.sun import Sun

        return Sun.from_text(text)


AXIS = click.Choice(["x", "y", "z", "-x", "-y", "-z"], case_sensitive=False)
LIGHT = Numbers("AZ,EL", "X,Y,Z")
POINT = Numbers("X,Y,Z")

"""A column of text that holds each distinct value once, so that each is parsed once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import DTypeLike, NDArray

from pipelines.intake.common.names import name_key

Array = NDArray[Any]

UNTIDY = r"[^ -~]|  |^ | $"  # finds the texts that may need tidying

_NULL_WORDS = "null (null) <null> n/a #n/a n.a. na <na> nan nat none nil \\n - -- --- \u2013 \u2014 . ?"
_NULLS = pa.array(_NULL_WORDS.split())
_LONGEST_NULL = pa.scalar(max(len(word.encode()) for word in _NULL_WORDS.split()), pa.int32())
_NOTHING, _BLANK = pa.scalar(""), pa.array([""])
_SURNAMES = pa.array(["Na", "Nan", "Nat", "Nil"])


@dataclass(frozen=True)
class Column:
    values: pa.StringArray  # "" stands for no value
    codes: Array

    @classmethod
    def of(cls, texts: pa.StringArray) -> "Column":
        encoded = texts.dictionary_encode()
        return cls(encoded.dictionary, encoded.indices.to_numpy())

    @classmethod
    def trimmed(cls, texts: pa.StringArray) -> "Column":
        """Without outer spaces, or the `="007"` that keeps zeros in a spreadsheet."""
        column = cls.of(texts)
        values = pc.utf8_trim(pc.utf8_trim_whitespace(column.values), "\u200b\ufeff\x00\x1a")
        if pc.any(pc.starts_with(values, '="')).as_py():
            values = pc.replace_substring_regex(values, r'^="(.*)"$', r"\1")
        return cls(values, column.codes)

    @classmethod
    def joined(cls, columns: list["Column"]) -> "Column":
        return cls.of(pa.concat_arrays([column.values.take(column.codes) for column in columns]))

    @classmethod
    def blank(cls, rows: int) -> "Column":
        return cls(_BLANK, np.zeros(rows, np.int8))

    @cached_property
    def given(self) -> Array:
        return pc.not_equal(self.values, _NOTHING).to_numpy(zero_copy_only=False)[self.codes]

    @cached_property
    def is_blank(self) -> bool:
        return not self.given.any()

    def map(self, parse: Callable[[str], Any], dtype: DTypeLike = object) -> Array:
        """Each row's parsed value. None, for a blank or from `parse`, becomes the type's NaN or NaT."""
        parsed = (parse(text) if text else None for text in self.values.to_pylist())
        return np.fromiter(parsed, dtype, len(self.values))[self.codes]

    def map_where(self, pattern: str, test: Callable[[str], bool]) -> Array:
        """Each row's test, made only where an Arrow regular expression is found, and else false."""
        if self.is_blank:
            return self.given.copy()
        passed = pc.match_substring_regex(self.values, pattern).to_numpy(zero_copy_only=False).copy()
        passed[passed] = [test(text) for text in self.values.filter(passed).to_pylist()]
        return passed[self.codes]

    def without_nulls(self) -> "Column":
        """With blanks for the words for nothing."""
        values = self.values
        if not pc.any(pc.less_equal(pc.binary_length(values), _LONGEST_NULL)).as_py():
            return self
        is_null = pc.and_not(pc.is_in(pc.utf8_lower(values), _NULLS), pc.is_in(values, _SURNAMES))
        return Column(pc.if_else(is_null, _NOTHING, values), self.codes)

    def matches(self, pattern: str) -> Array:
        """For each row, whether an Arrow regular expression is found in its text. Never in a blank column."""
        if self.is_blank:
            return self.given.copy()
        return pc.match_substring_regex(self.values, pattern).to_numpy(zero_copy_only=False)[self.codes]

    def texts(self) -> list[str]:
        """The distinct texts that some row has."""
        used = np.flatnonzero(np.bincount(self.codes, minlength=len(self.values)))
        return [text for text in self.values.take(used).to_pylist() if text]

    def rewritten(self, rewrite: Callable[[str], str]) -> "Column":
        texts = [text and rewrite(text) for text in self.values.to_pylist()]
        return Column(pa.array(texts, pa.string()), self.codes)

    def where(self, condition: Array, other: "Column") -> "Column":
        """The other's texts where the condition holds."""
        codes = np.where(condition, other.codes.astype(np.int32) + len(self.values), self.codes)
        return Column(pa.concat_arrays([self.values, other.values]), codes).take(np.arange(len(codes)))

    def identities(self) -> Array:
        """A number for each row, equal where the texts are one name. -1 for a blank."""
        if self.is_blank:
            return np.full(len(self.codes), -1)
        plain = pc.utf8_lower(self.values)
        if self.matches(UNTIDY).any():
            plain = pa.array(map(name_key, self.values.to_pylist()), pa.string())
        keys = plain.dictionary_encode()
        return np.where(self.given, keys.indices.to_numpy()[self.codes], -1)

    def take(self, rows: Array) -> "Column":
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return Column(self.values.take(used), codes)

    def text(self, row: int) -> str:
        return self.values[int(self.codes[row])].as_py()

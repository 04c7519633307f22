"""The window now words its own advice."""

import re


def without_flags(text: str) -> str:
    text = text.replace("With --nearly-orthogonal", "With nearly orthogonal designs")
    return re.sub(r" \(--[a-z-]+\)", "", text)

"""Reads text files as editors and spreadsheets save them, and writes them whole or not at all.

A user's file may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or in the old code page of
Windows. `decode` finds out which, so other code sees plain text with one kind of line end. A failure to read
or write becomes a message that names the file.
"""

import codecs
import logging
import os
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from optbench.common.errors import FileHeldError, InputError, OptbenchError

MEGABYTE = 2**20
_log = logging.getLogger(__name__)
_ESCAPED_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def path_in(folder: Path, name: str) -> Path:
    """Gives the path of a file that a config names. The name may have the backslashes of Windows, or a ~."""
    return folder / os.path.expanduser(name.replace("\\", "/"))


def portable(name: str) -> str:
    """Gives the name by which results know a file.

    Results get shared, so it never shows this machine's folders.
    """
    return Path(name).name if Path(name).is_absolute() else name


def read_bytes(path: Path, most_bytes: int | None = None) -> bytes:
    if path.is_dir():
        raise InputError(f"{path}: is a folder, not a file")
    try:
        with path.open("rb") as file:
            data = file.read(-1 if most_bytes is None else most_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValueError as error:  # a null character in the name
        raise InputError(f"{str(path)!r}: {error}") from None
    if most_bytes is not None and len(data) > most_bytes:
        raise InputError(f"{path}: is larger than the limit of {most_bytes // MEGABYTE} MB")
    return data


def read_text(path: Path, most_bytes: int | None = None) -> str:
    return decode(read_bytes(path, most_bytes), path)


def decode(data: bytes, path: Path, encoding: str | None = None, advice: str = "") -> str:
    r"""Gives the text without a byte-order mark, and with \n as its line end."""
    try:
        text = data.decode(encoding or _encoding_of(data), "strict")
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}'; try one such as cp1250 or utf-8") from None
    except UnicodeDecodeError as error:
        if encoding or error.encoding != "utf-8":
            raise InputError(f"{path}: is not valid {(encoding or error.encoding).upper()} text") from None
        # Byte by byte, so that one pasted line does not spoil the UTF-8 around it.
        text = data.decode("utf-8", "surrogateescape").translate(_ESCAPED_WINDOWS_1252)
        line = data.count(b"\n", 0, error.start) + 1
        _log.warning("%s:%d: not UTF-8; read as Windows-1252%s", path, line, advice)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    # One character is found much faster than two.
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in a zero beside nearly every Latin letter.
    start = data[:200]
    even_zeros, odd_zeros = start[::2].count(0), start[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(start) / 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return "utf-8"


def tidied(text: str) -> str:
    """Puts a name on one line and in one Unicode form. A control character raises ValueError."""
    if text.isascii() and text.isprintable() and " " not in text:
        return text
    words = unicodedata.normalize("NFC", text.replace("\u200b", "").replace("\ufeff", "")).split()
    line = " ".join(words)
    if not line.isprintable() and any(unicodedata.category(c) in ("Cc", "Cs") for c in line):
        raise ValueError("holds a control character")
    return line


def for_excel(csv: str) -> str:
    """Adds a byte-order mark if one is needed. Without it, Excel reads CSV in the system's code page."""
    return csv if csv.isascii() else f"\ufeff{csv}"


def write_whole(path: Path, content: str | bytes) -> None:
    """Replaces the file in one step, so that an interruption leaves the old one."""
    if isinstance(content, str) and path.suffix.casefold() == ".csv":
        content = for_excel(content)
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = target.parent / f".{target.name}.draft"
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            path.write_bytes(data)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from None


def cannot_write(path: Path, error: OSError) -> OptbenchError:
    """Gives the error to raise. It is an `InputError` if the user can mend it by choosing another place."""
    if isinstance(error, PermissionError) and os.path.isfile(path):
        return FileHeldError(f"cannot write {path}: {error.strerror}; is it open in another program?")
    bad_place = (PermissionError, NotADirectoryError, IsADirectoryError, FileExistsError, FileNotFoundError)
    kind = InputError if isinstance(error, bad_place) else OptbenchError
    return kind(f"cannot write {path}: {error.strerror}")


@contextmanager
def unless_held() -> Iterator[None]:
    """Turns the error for a file that another program holds into a warning.

    Use it for a file that is made from the stored runs without being asked for, and can be made again.
    """
    try:
        yield
    except FileHeldError as error:
        _log.warning("%s It is out of date; close it and repeat the command.", error)

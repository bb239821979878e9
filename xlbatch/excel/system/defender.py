"""Finds out whether Microsoft Defender forbids Office to start other programs."""

import re
import sys

_RULE = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
_DEFENDER, _RULES = r"Microsoft\Windows Defender", r"Windows Defender Exploit Guard\ASR\Rules"
_BLOCKING_MODES = ("1", "6")  # block, and block with a warning; 2 only keeps a log


def blocks_office_from_starting_programs() -> bool:
    """Reads the rule as group policy, Intune or a local administrator sets it, in that order."""
    for_all = _registry_text(rf"SOFTWARE\Policies\{_DEFENDER}\Policy Manager", "ASRRules")
    modes = [
        _registry_text(rf"SOFTWARE\Policies\{_DEFENDER}\{_RULES}", _RULE),
        *re.findall(rf"{_RULE}=(\d+)", for_all.lower()),
        _registry_text(rf"SOFTWARE\{_DEFENDER}\{_RULES}", _RULE),
    ]
    return next(filter(None, modes), "") in _BLOCKING_MODES


def _registry_text(key: str, name: str) -> str:
    """Returns a value of this computer's registry, or "" if it is absent or may not be read."""
    if sys.platform == "win32":
        import winreg

        try:
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, key) as opened:
                return str(winreg.QueryValueEx(opened, name)[0]).strip()
        except OSError:
            return ""
    return ""

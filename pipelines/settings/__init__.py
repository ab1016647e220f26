"""A data folder's `orsched.toml`."""

from pipelines.settings.hospital import HospitalSettings
from pipelines.settings.load import Settings, load_settings, parse_settings

__all__ = ["HospitalSettings", "Settings", "load_settings", "parse_settings"]

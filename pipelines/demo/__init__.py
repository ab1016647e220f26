"""Three seeded, synthetic hospitals."""

from pipelines.demo.extracts import write_demo

__all__ = ["write_demo"]

"""The example configs and stocks that come with the package."""

from pathlib import Path


def bundled_folder() -> Path:
    """The folder that holds `configs` and `stocks`: inside a wheel, or else at the top of a checkout."""
    package = Path(__file__).parent.parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parent


def bundled_stocks() -> dict[str, Path]:
    return {path.name: path for path in sorted((bundled_folder() / "stocks").iterdir()) if path.is_dir()}

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def install_plugin(site):
    """Lay out the manual's model as pip would, and return the environment that finds it."""
    page = ROOT / "docs" / "adding-a-model.md"
    project = tomllib.loads(blocks(page, "toml")[0])["project"]
    info = site / f"{project['name'].replace('-', '_')}-{project['version']}.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(
        f"Metadata-Version: 2.1\nName: {project['name']}\nVersion: {project['version']}\n"
    )
    ((group, entries),) = project["entry-points"].items()
    ((name, target),) = entries.items()
    (info / "entry_points.txt").write_text(f"[{group}]\n{name} = {target}\n")
    (site / f"{target.split(':')[0]}.py").write_text(blocks(page, "python")[0], encoding="utf-8")
    return {"PYTHONPATH": str(site)}
